// Turns a plot into a PNG or an SVG, for a plot's menu and for `Picture.save`.

const MOUSE_HINT = / \((click|drag|scroll) .*\)$/; // the end of a title, which a picture leaves out

function figures(doc) {
  return [...doc.all_models].filter((part) => part.type === "Figure");
}

// Returns the plot as a PNG or SVG blob. Bokeh exports SVG only from a plot that was created with
// the SVG backend, so a copy of the plot is drawn off screen.
async function picture(Bokeh, view, format) {
  const copy = Bokeh.require("document").Document.from_json(view.model.document.to_json());
  const style = getComputedStyle(document.body);
  const paper = style.getPropertyValue("--jp-layout-color0").trim() || "white";
  for (const figure of figures(copy)) {
    figure.title.text = figure.title.text.replace(MOUSE_HINT, "");
    figure.renderers = figure.renderers.filter((each) => !each.glyph?.tags.includes("mouse"));
    figure.setv({
      background_fill_color: paper,
      border_fill_color: paper,
      output_backend: format === "svg" ? "svg" : "canvas",
    });
  }
  const stage = document.body.appendChild(document.createElement("div"));
  const { width, height } = view.el.getBoundingClientRect();
  const size = `width: ${width}px; height: ${height}px`;
  stage.style.cssText = `position: fixed; top: 0; left: -${width}px; ${size}`;
  const views = await Bokeh.embed.add_document_standalone(copy, stage);
  try {
    if (!copy.is_idle) await new Promise((done) => copy.idle.connect(done));
    views.roots[0].el.style.background = paper; // for the gaps between figures
    const layer = views.roots[0].export(format, true);
    if (format === "png") paintBehind(layer.canvas, paper);
    return await layer.to_blob();
  } finally {
    views.clear();
    stage.remove();
    forget(Bokeh, copy);
  }
}

// On a screen of high resolution, Bokeh fills only a part of the gaps between figures.
function paintBehind(canvas, colour) {
  const context = canvas.getContext("2d");
  context.resetTransform();
  context.globalCompositeOperation = "destination-over";
  context.fillStyle = colour;
  context.fillRect(0, 0, canvas.width, canvas.height);
}

// Removes a document from Bokeh's global list, so that its memory can be freed.
function forget(Bokeh, doc) {
  doc.clear();
  const index = Bokeh.documents.indexOf(doc);
  if (index >= 0) Bokeh.documents.splice(index, 1);
}
