// The browser's side of canvas.py. It embeds a Bokeh document, fills its data sources from the
// kernel, and follows JupyterLab's theme.

const FRAMES_PER_ACKNOWLEDGEMENT = 4;
const RESIZE_DELAY_MS = 150;

// A script that follows this one may add functions, which are called once the plot is drawn.
const extensions = [];

// Waits until assets.js has loaded BokehJS.
async function bokeh() {
  if (!window.qapvizBokeh) {
    await new Promise((done) => window.addEventListener("qapviz-bokeh", done, { once: true }));
  }
  return window.qapvizBokeh;
}

// Reverses `_packed` of canvas.py.
function unpacked(column) {
  if (column instanceof DataView) {
    const { buffer, byteOffset, byteLength } = column;
    return new Float64Array(buffer.slice(byteOffset, byteOffset + byteLength));
  }
  return Array.isArray(column) ? column.map(unpacked) : column;
}

// Shows an error above the plot.
function complain(el, error) {
  console.error(error);
  const line = el.querySelector(":scope > .qapviz-error") ?? document.createElement("div");
  line.className = "qapviz-error";
  line.role = "alert";
  line.textContent = `This plot could not be drawn: ${error}`;
  el.prepend(line);
}

function tell(channel, message) {
  try {
    channel.send(message);
  } catch {
    // The kernel has stopped.
  }
}

function copyData(channel, source) {
  const columns = Object.entries(channel.get(`data_${source.name}`) ?? {});
  if (!columns.length) return; // The kernel has not sent any data yet.
  source.data = Object.fromEntries(columns.map(([name, column]) => [name, unpacked(column)]));
}

// Keeps the document's data sources up to date. It draws at most once for each animation frame, so
// a slow page skips updates instead of falling behind.
function feed(channel, doc, el) {
  const stale = new Set();
  let acknowledged = 0;

  function acknowledge() {
    if (channel.get("frame") < acknowledged + FRAMES_PER_ACKNOWLEDGEMENT) return;
    acknowledged = channel.get("frame");
    tell(channel, { seen: acknowledged });
  }

  function draw() {
    for (const source of stale) {
      try {
        copyData(channel, source);
      } catch (error) {
        complain(el, error);
      }
    }
    stale.clear();
    acknowledge();
  }

  for (const source of doc.all_models) {
    if (source.type !== "ColumnDataSource" || !source.name) continue;
    const refresh = () => {
      if (!stale.size) requestAnimationFrame(draw);
      stale.add(source);
    };
    channel.on(`change:data_${source.name}`, refresh);
    refresh();
  }
}

// Finds the properties whose colour follows the theme. `variables` maps colours to CSS variables.
function themedProperties(variables, doc) {
  const found = [];
  for (const part of doc.all_models) {
    for (const property of part) {
      if (!property.attr.endsWith("color") || property.is_unset) continue;
      const value = property.get_value();
      const colour = value?.value ?? value;
      if (typeof colour === "string" && colour in variables) {
        found.push({ part, attr: property.attr, colour });
      }
    }
  }
  return found;
}

// Applies the theme's colours, now and whenever the theme changes. Returns the observer.
function followTheme(variables, doc) {
  const properties = themedProperties(variables, doc);

  function paint() {
    const style = getComputedStyle(document.body);
    for (const { part, attr, colour } of properties) {
      part.setv({ [attr]: style.getPropertyValue(variables[colour]).trim() || colour });
    }
  }

  paint();
  const observer = new MutationObserver(paint);
  observer.observe(document.body, { attributeFilter: ["data-jp-theme-name"] });
  return observer;
}

// Ends any zoom on a double click, and when the kernel shows another run.
function resetZoom(channel, doc, stage) {
  let mayBeZoomed = false; // A reset repaints everything, so it is skipped for an untouched plot.

  function reset() {
    if (!mayBeZoomed) return;
    mayBeZoomed = false;
    for (const figure of figures(doc)) figure.reset.emit();
  }
  for (const event of ["pointerdown", "wheel", "keydown"]) {
    stage.addEventListener(event, () => (mayBeZoomed = true), { capture: true, passive: true });
  }
  stage.addEventListener("dblclick", reset);
  channel.on("change:serial", reset);
}

// Replaces the picture with the kernel's message, for as long as there is one.
function showFailures(channel, el) {
  const line = el.appendChild(document.createElement("div"));
  line.className = "qapviz-plot-failure";
  line.role = "alert";

  function show() {
    line.textContent = channel.get("failure");
    el.classList.toggle("qapviz-failed", line.textContent !== "");
  }
  channel.on("change:failure", show);
  show();
}

// Tells the kernel the element's size, once that has settled. Returns the observer.
function reportSize(channel, el) {
  let timer;

  function report() {
    const { clientWidth: width, clientHeight: height } = el;
    if (width && height) tell(channel, { width, height });
  }
  const observer = new ResizeObserver(() => {
    clearTimeout(timer);
    timer = setTimeout(report, RESIZE_DELAY_MS);
  });
  observer.observe(el);
  return observer;
}

async function render({ model, el }) {
  el.classList.add("qapviz-canvas");
  el.classList.toggle("qapviz-fills", model.get("fills"));
  el.dataset.lmSuppressShortcuts = "true"; // Otherwise JupyterLab takes Enter and the arrow keys.
  const stage = el.appendChild(document.createElement("div"));
  stage.className = "qapviz-stage";

  const Bokeh = await bokeh();
  const doc = Bokeh.require("document").Document.from_json(JSON.parse(model.get("item")).doc);
  const channel = await openChannel(model);
  const observers = [followTheme(model.get("theme"), doc), reportSize(channel, el)];
  doc.tapped = (...tapped) => tell(channel, { tapped });
  feed(channel, doc, el);
  resetZoom(channel, doc, stage);
  showFailures(channel, el);
  const views = await Bokeh.embed.add_document_standalone(doc, stage);
  for (const figure of figures(doc)) {
    views.get_one(figure).canvas_view.events_el.tabIndex = -1; // It has no use for the keyboard.
  }
  addMenu(Bokeh, el, views.roots[0], model.get("file_name"));
  for (const extend of extensions) extend({ channel, view: views.roots[0], el, stage });
  return () => {
    channel.close();
    for (const observer of observers) observer.disconnect();
    views.clear();
    forget(Bokeh, doc);
  };
}

export default { render: (parts) => render(parts).catch((error) => complain(parts.el, error)) };
