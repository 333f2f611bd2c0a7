// The browser side of `PageExtras`. It adds what ipywidgets leaves out of its controls: tooltips,
// the names and states that a screen reader announces, and a focus that is never dropped.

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

// A button that disables or hides itself, as Start and Undo do, would drop the focus.
function passOnFocus(explorer, button) {
  const isShown = (control) => control.offsetParent !== null;
  const hasLostFocus = [button, document.body].includes(document.activeElement);
  if (!button || !hasLostFocus || (!button.disabled && isShown(button))) return false;
  const near = button.parentElement?.querySelectorAll("button:enabled") ?? [];
  const inLayout = explorer.querySelectorAll(".qapviz-what-if :enabled");
  [...near, ...inLayout].find(isShown)?.focus();
  return true;
}

async function render({ model, el }) {
  const channel = await openChannel(model);
  channel.send({}); // The kernel thus knows which pages show the explorer.

  let isDue = false;
  let pressed = null; // the last button that was pressed with the keyboard
  const noteKey = ({ target }) => (pressed = target.closest("button"));
  const noteClick = () => (pressed = null);

  function label() {
    isDue = false;
    const explorer = el.closest(".qapviz");
    if (!explorer) return;
    const attributeFilter = ["class", "disabled"];
    observer.observe(explorer, { subtree: true, childList: true, attributeFilter });
    explorer.addEventListener("keydown", noteKey);
    explorer.addEventListener("pointerdown", noteClick);
    if (passOnFocus(explorer, pressed)) pressed = null;
    addTooltips(explorer, channel.get("by_label"));
    nameSliders(explorer);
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
  };
}

export default { render };
