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

// A button that disables or hides itself, as Start and Undo do, would drop the focus. So the first
// usable control near it gets the focus. The controls change one by one, and which is the first may
// change too: Stop is usable sooner than Pause. The focus follows that, until the user acts again.
class FocusKeeper {
  #pressed = null; // the last button that was pressed with the keyboard
  #row = null; // its parent, which it may leave
  #heir = null; // the control that has the focus in its place

  // Begins with a button, or with null to leave the focus alone.
  watch(button) {
    this.#pressed = button;
    this.#row = button?.parentElement ?? null;
    this.#heir = null;
  }

  update(explorer) {
    const isUsable = (control) => !control.disabled && control.offsetParent !== null;
    if (!explorer.contains(this.#row)) return;
    if (isUsable(this.#pressed)) {
      if (this.#heir) this.watch(this.#heir); // The focus does not jump back.
      return;
    }
    if (![this.#pressed, this.#heir, document.body].includes(document.activeElement)) return;
    const near = this.#row.querySelectorAll("button");
    const inLayout = explorer.querySelectorAll(".qapviz-what-if :enabled");
    this.#heir = [...near, ...inLayout].find(isUsable);
    this.#heir?.focus();
  }
}

async function render({ model, el }) {
  const channel = await openChannel(model);
  channel.send({}); // The kernel thus knows which pages show the explorer.

  let isDue = false;
  const focus = new FocusKeeper();
  const noteKey = ({ target }) => focus.watch(target.closest?.("button"));
  const noteClick = () => focus.watch(null);
  document.addEventListener("keydown", noteKey, true);
  document.addEventListener("pointerdown", noteClick, true);

  function label() {
    isDue = false;
    const explorer = el.closest(".qapviz");
    if (!explorer) return;
    const attributeFilter = ["class", "disabled"];
    observer.observe(explorer, { subtree: true, childList: true, attributeFilter });
    focus.update(explorer);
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
    document.removeEventListener("keydown", noteKey, true);
    document.removeEventListener("pointerdown", noteClick, true);
  };
}

export default { render };
