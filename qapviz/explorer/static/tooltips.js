// The browser side of `PageExtras`. Controls may be drawn after this script has run, so it sets
// their tooltips whenever the pointer moves over the explorer.

function render({ model, el }) {
  const setTooltips = ({ target }) => {
    const explorer = el.closest(".qapviz");
    if (!explorer?.contains(target)) return;
    for (const label of explorer.querySelectorAll("label")) {
      const tooltip = model.get("by_label")[label.textContent];
      if (tooltip) label.closest(".jupyter-widgets").title = tooltip;
    }
  };
  document.addEventListener("pointerover", setTooltips);
  return () => document.removeEventListener("pointerover", setTooltips);
}

export default { render };
