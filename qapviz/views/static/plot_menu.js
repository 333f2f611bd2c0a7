// A plot's menu: enlarge it to the widget's width, or save it. canvas.py puts this before canvas.js.

const ENLARGED_HEIGHT = 1.6;
const figures = (doc) => [...doc.all_models].filter((part) => part.type === "Figure");

function enlarge(el, doc, enlarged) {
  el.classList.toggle("qapviz-enlarged", enlarged);
  for (const figure of figures(doc).filter(({ tags }) => !tags.includes("fixed"))) {
    figure.min_height = enlarged ? Math.round(ENLARGED_HEIGHT * figure.height) : null;
  }
}

// A copy is drawn out of sight, as only a plot that was made for SVG can give it.
async function picture(Bokeh, el, doc, format) {
  const copy = Bokeh.require("document").Document.from_json(doc.to_json());
  const paper = getComputedStyle(document.body).getPropertyValue("--jp-layout-color0").trim();
  for (const figure of figures(copy)) {
    const [background_fill_color, border_fill_color] = Array(2).fill(paper || "white");
    const output_backend = format === "svg" ? "svg" : "canvas";
    figure.setv({ background_fill_color, border_fill_color, output_backend });
  }
  const stage = document.body.appendChild(document.createElement("div"));
  stage.style.cssText = `position: fixed; top: 0; left: -${el.clientWidth}px; width: ${el.clientWidth}px`;
  const views = await Bokeh.embed.add_document_standalone(copy, stage);
  try {
    if (!copy.is_idle) await new Promise((done) => copy.idle.connect(done));
    return await views.roots[0].export(format, true).to_blob();
  } finally {
    views.clear();
    stage.remove();
    forget(Bokeh, copy);
  }
}

function forget(Bokeh, doc) {
  doc.clear();
  Bokeh.documents.splice(Bokeh.documents.indexOf(doc) >>> 0, 1);
}

function addMenu(Bokeh, el, doc, name) {
  const save = (format) => async () => {
    const href = URL.createObjectURL(await picture(Bokeh, el, doc, format));
    Object.assign(document.createElement("a"), { href, download: `${name}.${format}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };
  const toggle = ({ target }) => {
    const enlarged = target.textContent === "Enlarge";
    target.textContent = enlarged ? "Shrink" : "Enlarge";
    enlarge(el, doc, enlarged);
  };
  const menu = Object.assign(document.createElement("details"), { className: "qapviz-plot-menu" });
  menu.innerHTML = '<summary title="Enlarge or save this plot.">⋯</summary>';
  for (const [textContent, title, action] of [
    ["Enlarge", "Give this plot the whole width, or take it back.", toggle],
    ["Save as PNG", "Download it as an image.", save("png")],
    ["Save as SVG", "Download it as a drawing that stays sharp at any size.", save("svg")],
  ]) {
    const onclick = async (event) => {
      menu.open = false;
      await Promise.resolve(action(event)).catch((error) => complain(el, error));
    };
    menu.append(Object.assign(document.createElement("button"), { textContent, title, onclick }));
  }
  el.classList.add("qapviz-canvas");
  el.append(menu);
}
