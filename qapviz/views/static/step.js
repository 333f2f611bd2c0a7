// The browser's side of plots/step.py. It shows the child that is picked by a click or a key.

const FONT = 11; // pixels, in a plot of the usual width and height
const USUAL_WIDTH = 520;
const USUAL_HEIGHT = 250;
const MOST_GROWTH = 1.7;
const LETTER_WIDTH = 0.62; // as a share of the font size

const clamp = (least, value, most) => Math.min(most, Math.max(least, value));

// Lets the text grow with the plot, so that an enlarged one can be read in a lecture. The caption
// takes its height from the diagram, so its font must not depend on that.
function fitFonts({ caption, texts, genes, cells }, { width, height }) {
  const growth = clamp(1, Math.sqrt(width / USUAL_WIDTH), MOST_GROWTH);
  caption.text_font_size = `${Math.round(FONT * growth)}px`;

  const size = Math.round(FONT * clamp(0.9, height / USUAL_HEIGHT, growth));
  const letters = Math.max(...cells.data.gene.map((gene) => gene.length));
  const fitting = Math.floor((Math.min(...cells.data.width) * width) / (LETTER_WIDTH * letters));
  for (const glyph of texts) glyph.text_font_size = `${size}px`;
  for (const glyph of genes) glyph.text_font_size = `${clamp(8, fitting || size, size)}px`;
}

function pick({ buttons, words, picked, paragraphs }, child, el) {
  picked.group = `${child}`;
  const text = words.data.text.filter((_, row) => words.data.child[row] === picked.group);
  paragraphs.data = { text };
  el.ariaValueNow = child;
  el.ariaValueText = [buttons.data.label[child], ...text].join(" ");
}

function listenToKeys(parts, el) {
  el.tabIndex = 0;
  el.role = "slider";
  el.ariaLabel = "The child that is explained";
  el.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const children = parts.buttons.data.child.length;
    if (!step || !children) return;
    event.preventDefault();
    event.stopPropagation();
    pick(parts, (Number(parts.picked.group) + step + children) % children, el);
  });
}

export default (parts, sender, _data, { index }) => {
  const view = index.find_one(parts.plot);
  if (!view) return;
  const { el } = view;
  fitFonts(parts, view.frame.bbox);
  if (!el.role) listenToKeys(parts, el);
  const children = parts.buttons.data.child.length;
  const isOnButton = sender.event_name && children && sender.y >= parts.lowest;
  const clicked = clamp(0, Math.floor(sender.x * children), children - 1);
  pick(parts, isOnButton ? clicked : Number(parts.picked.group), el);
};
