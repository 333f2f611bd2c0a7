// Loads BokehJS once for the page, and notifies the canvases that are waiting for it.

function render({ model }) {
  if (window.qapvizBokeh) return;
  const earlier = window.Bokeh;
  delete window.Bokeh;
  new Function(model.get("bokeh")).call(window);
  window.qapvizBokeh = window.Bokeh;
  // Other plots in the page keep the version of Bokeh that they were using.
  if (earlier) window.Bokeh = earlier;
  window.dispatchEvent(new Event("qapviz-bokeh"));
}

export default { render };
