// The browser side of `PageExtras`. It adds what ipywidgets leaves out of its controls: tooltips,
// the names and states that a screen reader announces, and working keys.

function set(element, attribute, value) {
  if (element.getAttribute(attribute) !== value) element.setAttribute(attribute, value);
}

function addTooltips(explorer, tooltips) {
  for (const label of explorer.querySelectorAll("label")) {
    const tooltip = tooltips[label.textContent];
    const control = label.closest(".qapviz-slider") ?? label.closest(".jupyter-widgets");
    if (tooltip) set(control, "title", tooltip);
  }
}

// A slider's handle takes its name and its value from the box beside it.
function nameSliders(explorer) {
  for (const slider of explorer.querySelectorAll(".qapviz-slider")) {
    const [label, handle] = ["label", ".noUi-handle"].map((part) => slider.querySelector(part));
    if (!label || !handle) continue;
    set(handle, "aria-label", `${label.textContent} slider`);
    const readout = slider.querySelector(".widget-readout")?.textContent;
    if (readout) set(handle, "aria-valuetext", readout);
  }
}

function markToggles(explorer) {
  for (const toggle of explorer.querySelectorAll(".widget-toggle-button")) {
    set(toggle, "aria-pressed", String(toggle.classList.contains("mod-active")));
  }
}

// A screen reader announces each change of these texts.
function markLiveRegions(explorer) {
  for (const text of explorer.querySelectorAll(".qapviz-verdict, .qapviz-tally")) {
    set(text, "role", "status");
  }
}

// JupyterLab takes a key that is pressed on a closed list for a command. "d", "d" deletes the cell.
function keepKeysInLists(explorer) {
  for (const list of explorer.querySelectorAll("select")) {
    set(list, "data-lm-suppress-shortcuts", "true");
  }
}

async function render({ model, el }) {
  const channel = await openChannel(model);
  channel.send({}); // The kernel thus knows which pages show the explorer.

  let isDue = false;
  const focus = new FocusKeeper();

  function label() {
    isDue = false;
    const explorer = el.closest(".qapviz");
    if (!explorer) return;
    const attributeFilter = ["class", "disabled", "style"];
    observer.observe(explorer, { subtree: true, childList: true, attributeFilter });
    focus.update(explorer);
    addTooltips(explorer, channel.get("by_label"));
    nameSliders(explorer);
    keepKeysInLists(explorer);
    markToggles(explorer);
    markLiveRegions(explorer);
  }
  function labelSoon() {
    if (!isDue) requestAnimationFrame(label);
    isDue = true;
  }

  // Controls come and go. This element joins the explorer only after it has been rendered.
  const observer = new MutationObserver(labelSoon);
  const arrival = new ResizeObserver(labelSoon);
  arrival.observe(el);
  channel.on("change:by_label", labelSoon);
  return () => {
    channel.close();
    observer.disconnect();
    arrival.disconnect();
    focus.close();
  };
}

export default { render };
