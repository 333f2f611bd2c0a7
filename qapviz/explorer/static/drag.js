// The browser's side of drag_canvas.py. It lets the mouse and the keyboard carry a plant to another
// site. The kernel decides what a move does, and says so below the picture.

const LEAST_DRAG_PIXELS = 5; // A shorter drag is a click.
const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

// What the user has picked and is carrying, and the marks that show it.
class Hand {
  plant = null; // the picked plant
  site = null; // the site that it aims at
  other = null; // the plant there that it aims at
  isCarrying = false;
  pointer = null; // the last event of a drag with the mouse
  awaited = null; // the id of the last action, until the kernel has carried it out

  constructor(channel, view, el) {
    this.channel = channel;
    this.view = view;
    this.layer = el.appendChild(document.createElement("div"));
    this.layer.className = "qapviz-marks";
    this.marks = {};
    for (const name of ["cursor", "aim", "ghost", "announcement"]) {
      this.marks[name] = this.layer.appendChild(document.createElement("div"));
      this.marks[name].className = `qapviz-${name}`;
    }
    this.marks.announcement.role = "status";
  }

  get handles() {
    return boxesOf(this.view, "handles");
  }

  get targets() {
    return boxesOf(this.view, "targets");
  }

  get canMove() {
    return this.channel.get("hand").canMove;
  }

  handleOf(plant) {
    return plant === null ? null : this.handles.find((box) => box.plant === plant);
  }

  targetOf(site) {
    return site === null ? null : this.targets.find((box) => box.site === site);
  }

  // Takes over the kernel's picks, unless the page's own are newer.
  follow() {
    const { plant = null, site = null, heard } = this.channel.get("hand");
    if (heard === this.awaited) this.awaited = null;
    if (!this.isCarrying && !this.awaited) Object.assign(this, { plant, site, other: null });
    this.draw();
  }

  send(action, ...indices) {
    this.awaited = 1 + Math.random();
    tell(this.channel, { action, indices, id: this.awaited });
    this.draw();
  }

  // Also puts down a plant that is being carried.
  pick(plant, action = "pick") {
    Object.assign(this, { plant, site: null, other: null, isCarrying: false, pointer: null });
    this.send(action, plant);
  }

  lift({ plant, site }) {
    Object.assign(this, { plant, site: null, isCarrying: true });
    this.aim(site);
  }

  aim(site, other = null) {
    if (site === this.site && other === this.other) return this.draw();
    Object.assign(this, { site, other });
    this.send("aim", this.plant, site, other);
  }

  drop() {
    const { plant, site, other } = this;
    Object.assign(this, { site: null, other: null, isCarrying: false, pointer: null });
    this.send("drop", plant, site, other);
  }

  draw() {
    const held = this.handleOf(this.plant);
    const target = this.site === held?.site ? null : this.targetOf(this.site);
    const pointed = this.pointer && { x: this.pointer.clientX, y: this.pointer.clientY };
    const carried = this.isCarrying && (pointed ?? target ?? held);
    this.place("cursor", held);
    this.place("aim", target);
    this.place("ghost", carried && { x: carried.x, y: carried.y });
    this.write("ghost", held?.label ?? "");
    this.write("announcement", held && this.isCarrying ? `${held.label} is lifted.` : "");
  }

  write(name, text) {
    if (this.marks[name].textContent !== text) this.marks[name].textContent = text;
  }

  // Centres a mark on a box, or hides it if there is none.
  place(name, box) {
    const mark = this.marks[name];
    mark.hidden = !box;
    if (!box) return;
    const corner = this.layer.getBoundingClientRect();
    mark.style.left = `${box.x - corner.x}px`;
    mark.style.top = `${box.y - corner.y}px`;
    if (box.width === undefined) return;
    mark.style.width = `${box.width}px`;
    mark.style.height = `${box.height}px`;
  }
}

// A drag that begins on a plant carries it. Any other, or one with Shift, is left to Bokeh's zoom.
function followPointer(hand, stage) {
  let press = null;

  function grabbed(event) {
    return hand.canMove && !event.shiftKey ? boxUnder(hand.handles, event) : null;
  }

  function hasLeft(event) {
    const [across, down] = [event.clientX - press.clientX, event.clientY - press.clientY];
    return Math.hypot(across, down) >= LEAST_DRAG_PIXELS;
  }

  function begin(event) {
    if (event.button !== 0 || !event.isPrimary) return;
    press = { clientX: event.clientX, clientY: event.clientY, handle: grabbed(event) };
    if (!press.handle) return;
    event.stopPropagation();
    stage.setPointerCapture(event.pointerId);
  }

  function move(event) {
    stage.classList.toggle("qapviz-grabbable", Boolean(press ? press.handle : grabbed(event)));
    if (!press?.handle || !(press.isDrag || hasLeft(event))) return;
    if (!press.isDrag) hand.lift(press.handle);
    press.isDrag = true;
    if (!hand.isCarrying) return; // Escape has ended this drag.

    hand.pointer = event;
    const under = boxUnder(hand.handles, event) ?? boxUnder(hand.targets, event);
    const isInSight = scrollToShow(stage, { y: event.clientY, height: 0 });
    if (isInSight && under && under.site !== press.handle.site) hand.aim(under.site, under.plant);
    else hand.aim(press.handle.site);
  }

  function end(event) {
    if (press?.isDrag) {
      if (hand.isCarrying) hand.drop();
    } else if (press && !hasLeft(event)) {
      hand.pick(boxUnder(hand.handles, event)?.plant ?? null, "tap");
    }
    press = null;
  }

  function cancel() {
    if (press?.isDrag) hand.pick(hand.plant);
    press = null;
  }

  stage.addEventListener("pointerdown", begin, { capture: true });
  stage.addEventListener("pointermove", move, { capture: true });
  stage.addEventListener("pointerup", end, { capture: true });
  stage.addEventListener("pointercancel", cancel, { capture: true });
  // Otherwise a drag selects the picture as if it were text, and the next one drags that selection.
  stage.addEventListener("mousedown", (event) => {
    event.preventDefault();
    stage.focus({ preventScroll: true, focusVisible: false });
  });
}

// The arrow keys go from plant to plant or, after Enter has lifted one, from site to site.
function followKeys(hand, stage) {
  function step(direction) {
    const held = hand.handleOf(hand.plant);
    if (!held) return hand.pick(hand.handles[0]?.plant ?? null);
    const next = hand.isCarrying
      ? boxBeside(hand.targets, hand.targetOf(hand.site) ?? held, direction)
      : boxBeside(hand.handles, held, direction);
    if (!next) return;
    scrollToShow(stage, next);
    if (hand.isCarrying) hand.aim(next.site);
    else hand.pick(next.plant);
  }

  // Aims at each plant on the site in turn, and then at none.
  function nextPartner() {
    const there = hand.handles.filter((box) => box.site === hand.site).map((box) => box.plant);
    if (there.includes(hand.plant)) return;
    hand.aim(hand.site, there[there.indexOf(hand.other) + 1] ?? null);
  }

  function enter() {
    const held = hand.handleOf(hand.plant);
    if (hand.isCarrying) hand.drop();
    else if (held && hand.canMove) hand.lift(held);
  }

  stage.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in DIRECTIONS) step(DIRECTIONS[event.key]);
    else if (event.key === "Enter") enter();
    else if (event.key === " " && hand.isCarrying) nextPartner();
    else if (event.key === "Escape") hand.pick(hand.isCarrying ? hand.plant : null);
    else return;
    event.preventDefault();
    event.stopPropagation();
  });
  stage.addEventListener("focusout", ({ relatedTarget }) => {
    if (hand.isCarrying && !stage.contains(relatedTarget)) hand.pick(hand.plant);
  });
}

extensions.push(({ channel, view, el, stage }) => {
  const hand = new Hand(channel, view, el);
  function follow() {
    stage.ariaLabel = channel.get("hand").label ?? "";
    hand.follow();
  }
  stage.role = "application";
  stage.tabIndex = 0;
  followPointer(hand, stage);
  followKeys(hand, stage);
  channel.on("change:hand", follow);
  view.repainted.connect(() => hand.draw());
  stage.addEventListener("scroll", () => hand.draw());
  follow();
});
