// Places the flags and labels of plots/setting_changes.py in a row above the plot's frame.

const FLAG = 8; // the room for the flag, between a line and its label
const GAP = 6;

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "11px helvetica";

// The latest change is labelled first. An older one is labelled only if it has room.
export default ({ plot, changes, flags, spacer }, _sender, _data, { index }) => {
  const view = index.find_one(plot);
  if (!view || !plot.inner_width) return;
  const { start, end } = plot.x_range;
  const placed = { x: [], label: [], offset: [] };

  let limit = view.bbox.width - view.frame.bbox.left; // in pixels from the frame's left edge
  for (let row = changes.data.x.length - 1; row >= 0; row--) {
    const x = changes.data.x[row];
    if (x < start || x > end) continue;
    const label = changes.data.label[row];
    const width = ruler.measureText(label).width;
    const line = (plot.inner_width * (x - start)) / (end - start);

    const fits = line + FLAG + width <= limit;
    // At the plot's right edge, the latest label can only go before its line.
    const goesBefore = !fits && !placed.x.length;
    const offset = goesBefore ? -GAP - width : FLAG;
    if (fits || goesBefore || line < limit) {
      placed.x.push(x);
      placed.label.push(fits || goesBefore ? label : "");
      placed.offset.push(offset);
      limit = line + Math.min(offset, 0) - GAP;
    }
  }
  flags.data = placed;
  spacer.visible = changes.data.x.length > 0;
};
