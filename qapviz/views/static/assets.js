// Loads BokehJS once for the page, and notifies the canvases that are waiting for it.

// BokehJS asks the page for a CSS variable whenever it paints a line or a label, which takes much of
// a frame's time. Our plots set no such variables, and this copy of BokehJS draws no other plots.
function skipStyleLookups(Bokeh) {
  try {
    Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => "";
  } catch {
    // Another version of BokehJS may lack that part. It then only paints more slowly.
  }
}

function render({ model }) {
  if (window.qapvizBokeh) return;
  const earlier = window.Bokeh;
  delete window.Bokeh;
  new Function(model.get("bokeh")).call(window);
  window.qapvizBokeh = window.Bokeh;
  skipStyleLookups(window.qapvizBokeh);
  // Other plots in the page keep the version of Bokeh that they were using.
  if (earlier) window.Bokeh = earlier;
  window.dispatchEvent(new Event("qapviz-bokeh"));
}

export default { render };
