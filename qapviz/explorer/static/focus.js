// A button that is disabled, hidden or removed drops the keyboard's focus, as Start and Undo do
// when they are pressed. So the first usable button near it gets the focus. The controls change one
// by one, and Stop can be usable sooner than Pause. The focus follows that until the user acts.
class FocusKeeper {
  #button = null; // on which the user has put the focus with the keyboard
  #ancestors = []; // its own, the nearest first. They are noted in case it is removed.
  #heir = null; // the button that has the focus in its place
  #listening = new AbortController();

  constructor() {
    const options = { capture: true, signal: this.#listening.signal };
    const noteFocus = ({ target }) => {
      if (target !== this.#heir) this.#watch(target.matches(":focus-visible") ? target : null);
    };
    document.addEventListener("focusin", noteFocus, options);
    document.addEventListener("keydown", ({ target }) => this.#watch(target), options);
    document.addEventListener("pointerdown", () => this.#watch(null), options);
  }

  // Call this whenever the explorer's controls have changed.
  update(explorer) {
    const isUsable = (button) => !button.disabled && button.checkVisibility();
    if (!this.#ancestors.includes(explorer)) return;
    if (isUsable(this.#button)) {
      if (this.#heir) this.#watch(this.#heir); // The focus does not jump back.
      return;
    }
    if (![this.#button, this.#heir, document.body].includes(document.activeElement)) return;
    const near = this.#ancestors.filter((box) => explorer.contains(box));
    this.#heir = near.flatMap((box) => [...box.querySelectorAll("button")]).find(isUsable);
    this.#heir?.focus({ preventScroll: true });
  }

  close() {
    this.#listening.abort();
  }

  #watch(element) {
    this.#button = element instanceof HTMLButtonElement ? element : null;
    this.#heir = null;
    this.#ancestors = [];
    for (let box = this.#button?.parentElement; box; box = box.parentElement) {
      this.#ancestors.push(box);
    }
  }
}
