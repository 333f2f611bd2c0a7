// The browser's side of plots/step.py. It shows the child that is picked by a click or a key.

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
  const el = index.find_one(parts.plot)?.el;
  if (!el) return;
  if (!el.role) listenToKeys(parts, el);
  const children = parts.buttons.data.child.length;
  const isOnButton = sender.event_name && children && sender.y >= parts.lowest;
  const clicked = Math.min(children - 1, Math.max(0, Math.floor(sender.x * children)));
  pick(parts, isOnButton ? clicked : Number(parts.picked.group), el);
};
