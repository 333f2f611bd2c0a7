// The browser's side of plots/window.py. It decides which iterations the lanes show.

const GRIP = 6; // how near to the window's edge a drag resizes it, in pixels
const LEAST_WIDTH = 10; // in iterations
const EMPTY = 1000; // the iterations on the axis before a run
const NO_CHOICE = { end: null, width: null, moment: -1 };

class LanesWindow {
  constructor({ overview, lanes, course, box }) {
    Object.assign(this, { overview, lanes, course, box });
  }

  // What the kernel has sent: the run's length, the window's usual width, and the moment or -1.
  get run() {
    const { reach, width, moment } = this.course.data;
    return { reach: reach[0] ?? EMPTY, width: width[0] ?? EMPTY, moment: moment[0] ?? -1 };
  }

  // The user's choice of the window's end and width; null leaves them to the run. It is kept in
  // the document, so that a saved picture has it too.
  get choice() {
    return this.box.tags.length ? JSON.parse(this.box.tags[0]) : NO_CHOICE;
  }

  choose(changes) {
    this.box.tags = [JSON.stringify({ ...this.choice, ...changes })];
    this.draw();
  }

  get ends() {
    const { run, choice } = this;
    const width = choice.width === "all" ? run.reach : (choice.width ?? run.width);
    const end = Math.min(Math.max(choice.end ?? run.reach, width), run.reach);
    return [Math.max(0, end - width), end];
  }

  // At the end of the run, the window follows it.
  moveTo(centre) {
    const [start, end] = this.ends;
    const newEnd = centre + (end - start) / 2;
    this.choose({ end: newEnd < this.run.reach ? newEnd : null });
  }

  span(from, to) {
    const { reach } = this.run;
    const start = Math.max(0, Math.min(from, to));
    const end = Math.min(reach, Math.max(from, to));
    const width = Math.max(LEAST_WIDTH, end - start);
    this.choose({ end: end < reach ? end : null, width: width < reach ? width : "all" });
  }

  reset() {
    this.choose(NO_CHOICE);
    this.update();
  }

  // Takes in a frame. A new moment brings the window to itself.
  update() {
    const { moment } = this.run;
    if (moment === this.choice.moment) return this.draw();
    const [start, end] = this.ends;
    if (moment < 0) this.choose({ moment, end: null });
    else if (start <= moment && moment <= end) this.choose({ moment, end });
    else this.choose({ moment, end: moment + (end - start) / 2 });
  }

  draw() {
    const [start, end] = this.ends;
    const margin = (end - start) / 100; // so that marks at the ends are whole
    this.lanes.x_range.setv({ start: start - margin, end: end + margin });
    const shown = this.course.data.reach.length > 0;
    this.box.data = shown ? { start: [start], end: [end] } : { start: [], end: [] };

    if (!this.slider) return;
    const [first, last] = [start, end].map((at) => Math.round(at).toLocaleString("en"));
    this.slider.ariaValueMax = this.run.reach;
    this.slider.ariaValueNow = Math.round(end);
    this.slider.ariaValueText = `Iterations ${first} to ${last}`;
  }

  listen(overviewView, lanesView) {
    this.slider = overviewView.el;
    this.slider.tabIndex = 0;
    this.slider.role = "slider";
    this.slider.ariaLabel = "Iterations shown in the lanes";
    this.slider.style.touchAction = "pan-y";
    this.slider.addEventListener("keydown", (event) => this.press(event));
    this.listenToPointer(overviewView);
    for (const { el } of [overviewView, lanesView]) {
      el.addEventListener("dblclick", () => this.reset());
    }
  }

  press(event) {
    const [start, end] = this.ends;
    const width = end - start;
    const centre = start + width / 2;
    const resize = (newWidth) => this.span(end - newWidth, Math.max(end, newWidth));
    const action = {
      ArrowLeft: () => this.moveTo(centre - width / 4),
      ArrowRight: () => this.moveTo(centre + width / 4),
      ArrowUp: () => resize(2 * width),
      ArrowDown: () => resize(width / 2),
      Home: () => this.moveTo(0),
      End: () => this.moveTo(Infinity),
      Escape: () => this.reset(),
    }[event.key];
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  }

  listenToPointer(view) {
    const { el } = view;
    const pixel = (event) => event.clientX - el.getBoundingClientRect().left;
    const iteration = (event) => view.frame.x_scale.invert(pixel(event));
    let drag = null;

    // If the pointer is on an edge of the window, returns the other edge.
    const oppositeEdge = (event) => {
      const [start, end] = this.ends;
      const [left, right] = [start, end].map((at) => view.frame.x_scale.compute(at));
      const inside = Math.min(GRIP, (right - left) / 4);
      const x = pixel(event);
      if (left - GRIP <= x && x <= left + inside) return end;
      if (right - inside <= x && x <= right + GRIP) return start;
      return null;
    };

    el.addEventListener("pointerdown", (event) => {
      const y = event.clientY - el.getBoundingClientRect().top;
      if (event.button !== 0 || y < view.frame.bbox.top) return;
      const [start, end] = this.ends;
      const at = iteration(event);
      const anchor = oppositeEdge(event);
      if (anchor !== null) {
        drag = (to) => this.span(anchor, to);
      } else if (start <= at && at <= end) {
        drag = (to) => this.moveTo((start + end) / 2 + to - at);
      } else {
        drag = (to) => this.moveTo(to);
        drag(at);
      }
      el.setPointerCapture(event.pointerId);
    });
    el.addEventListener("pointermove", (event) => {
      if (drag) drag(iteration(event));
      else el.style.cursor = oppositeEdge(event) === null ? "grab" : "ew-resize";
    });
    el.addEventListener("lostpointercapture", () => (drag = null));
  }
}

export default (parts, sender, _data, { index }) => {
  const overviewView = index.find_one(parts.overview);
  const lanesView = index.find_one(parts.lanes);
  if (!overviewView || !lanesView) return;

  // Bokeh may load this module more than once, so the window is kept on the view.
  if (!overviewView.lanesWindow) {
    overviewView.lanesWindow = new LanesWindow(parts);
    overviewView.lanesWindow.listen(overviewView, lanesView);
  }
  const shown = overviewView.lanesWindow;
  if (sender.event_name === "reset") shown.reset();
  else if (sender.event_name === "rangesupdate") shown.span(sender.x0, sender.x1);
  else shown.update();
};
