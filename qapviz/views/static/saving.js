
// What browser.py calls in the page of a plot. It follows picture.js.

// Waits until the plot is drawn and its scripts have arranged it, and returns its view.
async function settled() {
  let before = null;
  for (;;) {
    await new Promise((done) => setTimeout(done, 100));
    const view = window.Bokeh?.documents[0]?.is_idle && Bokeh.index.roots[0];
    const height = view?.el?.offsetHeight;
    if (height && height === before) return view;
    before = height;
  }
}

// The plot as a PNG or SVG in base64.
async function encoded(format) {
  const reader = new FileReader();
  reader.readAsDataURL(await picture(Bokeh, await settled(), format));
  await new Promise((done) => (reader.onload = done));
  return reader.result.split(",")[1];
}

// Replaces the page by the plot's SVG, so that it prints as a drawing. Returns its size in pixels.
async function showOnlyTheDrawing() {
  const svg = await (await picture(Bokeh, await settled(), "svg")).text();
  const drawing = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
  document.body.replaceChildren(drawing);
  drawing.style.display = "block";
  const { width, height } = drawing.getBoundingClientRect();
  return [width, height];
}
