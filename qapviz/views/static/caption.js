// Breaks the paragraphs of plots/caption.py into lines. The plot's units are pixels.

const MARGIN = 6;
const PARAGRAPH_GAP = 3;

const ruler = document.createElement("canvas").getContext("2d");

function wrapped(text, room) {
  const lines = [];
  for (const word of text.split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length && ruler.measureText(longer).width <= room) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

export default ({ plot, paragraphs, lines, glyph }, _sender, _data, { index }) => {
  const width = index.find_one(plot)?.frame.bbox.width;
  if (!width) return;
  const size = parseFloat(glyph.text_font_size.value);
  ruler.font = `${size}px helvetica`;
  const row = size + 3;

  const placed = { x: [], y: [], text: [] };
  let height = 1;
  for (const paragraph of paragraphs.data.text) {
    height += PARAGRAPH_GAP;
    for (const line of wrapped(paragraph, width - 2 * MARGIN)) {
      placed.x.push(MARGIN);
      placed.y.push(height + row / 2);
      placed.text.push(line);
      height += row;
    }
  }

  // A new height repaints the plot at once, so it must not follow new data.
  plot.x_range.end = width;
  plot.y_range.start = height;
  plot.height = height;
  lines.data = placed;
};
