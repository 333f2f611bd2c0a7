// Loads BokehJS once for the page, and tells the canvases that wait for it.

function render({ model }) {
  if (window.qapvizBokeh) return;
  const earlier = window.Bokeh;
  delete window.Bokeh;
  new Function(model.get("bokeh")).call(window);
  window.qapvizBokeh = window.Bokeh;
  if (earlier) window.Bokeh = earlier; // other plots in the page keep the version that they use
  window.dispatchEvent(new Event("qapviz-bokeh"));
}

export default { render };
