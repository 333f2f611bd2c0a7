// The page's half of canvas.py: embeds a Bokeh document, feeds its sources, follows the theme.

async function bokeh() {
  if (!window.qapvizBokeh) {
    await new Promise((done) => window.addEventListener("qapviz-bokeh", done, { once: true }));
  }
  return window.qapvizBokeh;
}

function unpacked(column) {
  if (column instanceof DataView) {
    const { buffer, byteOffset, byteLength } = column;
    return new Float64Array(buffer.slice(byteOffset, byteOffset + byteLength));
  }
  return Array.isArray(column) ? column.map(unpacked) : column;
}

function complain(el, error) {
  console.error(error);
  const line = el.querySelector(":scope > .qapviz-error") ?? document.createElement("div");
  Object.assign(line, { className: "qapviz-error", role: "alert" });
  line.textContent = `This plot could not be drawn: ${error}`;
  el.prepend(line);
}

// Draws at most once for each frame of the screen, so a slow page skips data and never lags.
function feed(channel, doc, el) {
  const stale = new Set();
  let acknowledged = 0;
  const draw = () => {
    for (const source of stale) {
      const columns = Object.entries(channel.get(`data_${source.name}`) ?? {});
      if (!columns.length) continue; // Nothing has been shown yet.
      try {
        source.data = Object.fromEntries(columns.map(([name, column]) => [name, unpacked(column)]));
      } catch (error) {
        complain(el, error);
      }
    }
    stale.clear();
    if (channel.get("frame") >= acknowledged + 4) {
      acknowledged = channel.get("frame");
      try {
        channel.send({ seen: acknowledged });
      } catch {
        // The kernel has gone since it sent this frame.
      }
    }
  };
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

function followTheme(variables, doc) {
  const uses = [];
  for (const part of doc.all_models) {
    for (const property of part) {
      if (!property.attr.endsWith("color") || property.is_unset) continue;
      const value = property.get_value();
      const colour = value?.value ?? value;
      if (typeof colour === "string" && colour in variables) uses.push([part, property.attr, colour]);
    }
  }
  const paint = () => {
    const style = getComputedStyle(document.body);
    for (const [part, attr, colour] of uses) {
      part.setv({ [attr]: style.getPropertyValue(variables[colour]).trim() || colour });
    }
  };
  paint();
  const observer = new MutationObserver(async () => {
    paint();
    // A legend has no size while it is drawn anew, and loses its place unless it is laid out again.
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    for (const view of doc.views_manager?.roots ?? []) view.invalidate_layout?.();
  });
  observer.observe(document.body, { attributeFilter: ["data-jp-theme-name"] });
  return observer;
}

function resetOnDoubleClick(el, doc) {
  el.addEventListener("dblclick", () => {
    for (const part of doc.all_models) if (part.type === "Figure") part.reset.emit();
  });
}

async function render({ model, el }) {
  const Bokeh = await bokeh();
  const doc = Bokeh.require("document").Document.from_json(JSON.parse(model.get("item")).doc);
  const observer = followTheme(model.get("theme"), doc);
  const channel = await openChannel(model);
  doc.tapped = (x, y) => channel.send({ x, y });
  feed(channel, doc, el);
  resetOnDoubleClick(el, doc);
  const views = await Bokeh.embed.add_document_standalone(doc, el);
  addMenu(Bokeh, el, doc, model.get("file_name"));
  return () => {
    channel.close();
    observer.disconnect();
    views.clear();
    forget(Bokeh, doc);
  };
}

export default { render: (parts) => render(parts).catch((error) => complain(parts.el, error)) };
