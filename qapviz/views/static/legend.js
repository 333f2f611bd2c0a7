// Arranges the keys of plots/legend.py in rows. The plot's units are pixels.

const ROW = 16;
const SWATCH_GAP = 4;
const KEY_GAP = 12;
const MARGIN = 6;

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "11px helvetica";

function shortened(label, room) {
  const letters = [...label];
  while (letters.length > 1 && ruler.measureText(letters.join("")).width > room) {
    letters.splice(-2, 2, "…");
  }
  return letters.join("");
}

// Breaks the keys into rows that fit into `room`.
function inRows(keys, widths, room) {
  const rows = [];
  keys.data.label.forEach((text, place) => {
    const swatch = keys.data.swatch[place];
    const label = shortened(text, room - widths[swatch] - SWATCH_GAP);
    const width = widths[swatch] + SWATCH_GAP + ruler.measureText(label).width;
    if (!rows.length || rows.at(-1).width + KEY_GAP + width > room) {
      rows.push({ keys: [], width: -KEY_GAP });
    }
    const row = rows.at(-1);
    row.keys.push({ swatch, label, left: row.width + KEY_GAP });
    row.width += KEY_GAP + width;
  });
  return rows;
}

export default ({ plot, keys, swatches, widths, labels, leastRows }, _sender, _data, { index }) => {
  const width = index.find_one(plot)?.frame.bbox.width;
  if (!width) return;
  const rows = inRows(keys, widths, width - 2 * MARGIN);
  const indent = (width - Math.max(...rows.map((row) => row.width))) / 2;

  const places = swatches.map(() => ({ x: [], y: [], left: [], top: [] }));
  const texts = { x: [], y: [], label: [] };
  rows.forEach((row, line) => {
    for (const { swatch, label, left } of row.keys) {
      const y = ROW * (line + 0.5);
      const x = indent + left;
      places[swatch] = { x: [x + widths[swatch] / 2], y: [y], left: [x], top: [y - ROW / 2 + 2] };
      texts.x.push(x + widths[swatch] + SWATCH_GAP);
      texts.y.push(y);
      texts.label.push(label);
    }
  });

  // A new height repaints the plot at once, so it must not follow new data.
  const height = ROW * Math.max(rows.length, leastRows) + 1;
  plot.x_range.end = width;
  plot.y_range.start = height;
  plot.height = height;
  swatches.forEach((source, swatch) => (source.data = places[swatch]));
  labels.data = texts;
};
