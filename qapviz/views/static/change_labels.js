// Places the flags and labels of plots/setting_changes.py above the plot's frame.

const ROW = 13;
const FLAG = 8; // the room for the flag, between a line and its label
const GAP = 6;

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "11px helvetica";

// The latest change is labelled first. An older one is labelled if one of two rows has room.
export default ({ plot, changes, flags, spacer }, _sender, _data, { index }) => {
  const view = index.find_one(plot);
  if (!view?.frame.bbox.width) return;
  const { start, end } = plot.x_range;
  const edge = view.bbox.width;
  const limits = [edge, edge]; // where each row's free room ends
  const placed = { x: [], label: [], right: [], down: [] };

  for (let change = changes.data.x.length - 1; change >= 0; change--) {
    const x = changes.data.x[change];
    if (x < start || x > end) continue;
    const label = changes.data.label[change];
    const width = ruler.measureText(label).width;
    const line = view.frame.x_scale.compute(x);

    // A label follows its line, unless the plot's edge would cut it off.
    const left = line + FLAG + width <= edge ? line + FLAG : line - GAP - width;
    const row = limits.findIndex((limit) => Math.max(left + width, line) <= limit);
    if (row < 0 && line > limits[0]) continue; // Even its flag has no room.
    placed.x.push(x);
    placed.label.push(row < 0 ? "" : label);
    placed.right.push(left - line);
    placed.down.push(-1 - ROW * Math.max(row, 0));
    limits[0] = Math.min(limits[0], line - GAP);
    if (row >= 0) limits[row] = Math.min(left, line) - GAP;
  }

  // A new size repaints the plot at once, so it must not follow new data.
  const height = ROW - Math.min(0, ...placed.down) - 3;
  spacer.setv({ visible: changes.data.x.length > 0, text_font_size: `${height}px` });
  flags.data = placed;
};
