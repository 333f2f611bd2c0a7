// The page's half of page.py. The controls may be drawn later, so it waits for the pointer.

function render({ model, el }) {
  const entitle = ({ target }) => {
    const explorer = el.closest(".qapviz");
    if (!explorer?.contains(target)) return;
    for (const label of explorer.querySelectorAll("label")) {
      const tooltip = model.get("by_label")[label.textContent];
      if (tooltip) label.closest(".jupyter-widgets").title = tooltip;
    }
  };
  document.addEventListener("pointerover", entitle);
  return () => document.removeEventListener("pointerover", entitle);
}

export default { render };
