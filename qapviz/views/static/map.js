// The browser's side of plots/map.py. It lets the dots glide, flies the migrants, and hears clicks.

const GLIDE_MS = 260;
const FLIGHT_MS = 700;
const LEAST_FRAME_MS = 30; // so that the animation leaves time for the search
const DOT = 6; // the sizes in pixels within which the pointer is on a dot, or on a star
const STAR = 14;
const STAR_SPAN = 18; // as it is drawn
const CLEARANCE = 0.1; // An arrow ends this far from its goal, so as not to cover that.
const ARC_STEPS = 24;
const LOOP = 0.4; // so that a flight between islands that have merged is seen
const MOST_LOOPS = 6;
const LABEL_GAP = 0.16; // Stars that are nearer than this share a label.
const MOST_LISTED = 3;

const eased = (share) => share * share * (3 - 2 * share);
const gap = (one, other) => Math.hypot(one.x - other.x, one.y - other.y);

function rowsOf(source) {
  const columns = Object.entries(source.data);
  return Array.from(source.data.x, (_, row) =>
    Object.fromEntries(columns.map(([name, column]) => [name, column[row]])),
  );
}

function fill(source, rows) {
  const names = Object.keys(source.data);
  if (!rows.length && !source.data.x.length) return;
  source.data = Object.fromEntries(names.map((name) => [name, rows.map((row) => row[name])]));
}

// Gives each new dot a place to glide from: that of the nearest old dot of its island. An old dot
// is used once, so that a cloud condenses and bursts instead of fading.
function withStarts(dots, old) {
  const unused = new Map();
  for (const dot of old) unused.set(dot.island, [...(unused.get(dot.island) ?? []), dot]);
  return dots.map((dot) => {
    const candidates = unused.get(dot.island) ?? [];
    let nearest = candidates.findIndex((other) => dot.rank === 1 && other.rank === 1);
    if (nearest < 0) {
      const gaps = candidates.map((other) => gap(dot, other));
      nearest = gaps.indexOf(Math.min(...gaps));
    }
    const { x, y } = candidates.splice(nearest, 1)[0] ?? dot;
    return { ...dot, from: { x, y }, to: { x: dot.x, y: dot.y } };
  });
}

// The dot in the midst of an island's cloud.
function heart(dots, island) {
  const own = dots.filter((dot) => dot.island === island);
  const median = (axis) => own.map((dot) => dot[axis]).sort((a, b) => a - b)[own.length >> 1];
  const middle = { x: median("x"), y: median("y") };
  return own.reduce((best, dot) => (gap(dot, middle) < gap(best, middle) ? dot : best), own[0]);
}

const isShort = ({ start, end }) => gap(start, end) < LOOP / 2;

// Loops in one place would be a scribble. So this keeps a few, with improving migrants first.
function withFewLoops(routes) {
  const loops = routes.filter(isShort).sort((one, other) => other.gained - one.gained);
  const firsts = loops.filter((loop) => loop === loops.find((each) => each.taker === loop.taker));
  return [...routes.filter((route) => !isShort(route)), ...firsts.slice(0, MOST_LOOPS)];
}

// The points of a flight's arc. A short flight is a loop, which points away for each taker.
function arc(route, islands) {
  const { start, end, taker } = route;
  const length = gap(start, end);
  const isLoop = isShort(route);
  const turn = (2 * Math.PI * taker) / islands;
  const side = isLoop ? turn : Math.atan2(end.y - start.y, end.x - start.x) + Math.PI / 2;
  const [bulge, spread] = isLoop ? [LOOP, 0.4] : [length / 4, 0.9];
  const points = Array.from({ length: ARC_STEPS + 1 }, (_, step) => {
    const t = step / ARC_STEPS;
    const [first, second] = [3 * t * (1 - t) ** 2, 3 * t * t * (1 - t)];
    const along = (axis, wave) =>
      start[axis] +
      eased(t) * (end[axis] - start[axis]) +
      bulge * (first * wave(side - spread) + second * wave(side + spread));
    return { x: along("x", Math.cos), y: along("y", Math.sin) };
  });
  return points.slice(0, 1 + points.findLastIndex((point) => gap(point, end) > CLEARANCE));
}

// A label above each group of stars, with the numbers of their islands.
function labelsOf(stars) {
  const groups = [];
  for (const star of stars) {
    const group = groups.find(([first]) => gap(first, star) < LABEL_GAP);
    if (group) group.push(star);
    else groups.push([star]);
  }
  return groups.map((group) => {
    const islands = group.map((star) => star.island);
    const label = islands.length > MOST_LISTED ? `${islands.length} islands` : islands.join(", ");
    const { x, y } = group.reduce((top, star) => (star.y > top.y ? star : top));
    return { x, y, label, offset: -Math.max(...group.map((star) => star.span)) / 2 };
  });
}

class IslandMap {
  dots = [];
  routes = [];
  glideBegan = -Infinity;
  flightBegan = -Infinity;

  constructor(parts) {
    Object.assign(this, parts);
  }

  colour(island) {
    return this.colours[(island - 1) % this.colours.length];
  }

  // Takes in a frame. The first one appears at once, as in a saved picture.
  update() {
    if (this.taken === this.members.data && this.flown === this.flights.data) return;
    [this.taken, this.flown] = [this.members.data, this.flights.data];
    const moves = this.dots.length && !matchMedia("(prefers-reduced-motion: reduce)").matches;
    const now = performance.now();

    const dots = withStarts(rowsOf(this.members), this.dots);
    this.dots = dots.sort((one, other) => other.rank - one.rank); // so that no island covers another
    this.islands = Math.max(0, ...dots.map((dot) => dot.island));
    const hearts = {};
    const routes = rowsOf(this.flights).map(({ x, y, ...flight }) => {
      hearts[flight.taker] ??= heart(dots, flight.taker);
      return { ...flight, start: { x, y }, end: hearts[flight.taker] };
    });
    this.routes = withFewLoops(routes).map((each) => ({ ...each, points: arc(each, this.islands) }));

    const [pollination] = this.moment.data.pollination;
    if (moves) this.glideBegan = now;
    if (moves && pollination !== this.pollination && now > this.flightBegan + FLIGHT_MS) {
      this.flightBegan = now;
    }
    this.pollination = pollination;
    clearTimeout(this.timer);
    this.animate();
  }

  animate() {
    const now = performance.now();
    const glided = Math.min(1, (now - this.glideBegan) / GLIDE_MS);
    const flown = this.routes.length ? Math.min(1, (now - this.flightBegan) / FLIGHT_MS) : 1;
    this.drawDots(glided);
    this.drawFlights(eased(flown));
    if (glided < 1 || flown < 1) {
      const busy = performance.now() - now;
      this.timer = setTimeout(() => this.animate(), Math.max(LEAST_FRAME_MS, 4 * busy));
    }
  }

  drawDots(glided) {
    for (const dot of this.dots) {
      dot.x = dot.from.x + glided * (dot.to.x - dot.from.x);
      dot.y = dot.from.y + glided * (dot.to.y - dot.from.y);
      dot.colour = this.colour(dot.island);
      dot.size = dot.rank === 1 ? STAR : DOT;
      dot.fill = dot.alone || dot.rank === 1 ? 0 : 0.7; // A best member is drawn as a star.
      dot.line = dot.alone && dot.rank > 1 ? 1 : 0;
    }
    const stars = this.dots.filter((dot) => dot.rank === 1);
    for (const star of stars) {
      // Of the stars in one place, the lower ones are larger, so that each can be seen.
      const pile = stars.filter((other) => gap(other, star) < 0.01).reverse();
      star.span = STAR_SPAN + pile.indexOf(star) * Math.min(7, 24 / pile.length);
    }
    const picked = this.dots.filter((dot) => dot.picked);
    fill(this.marks.dots, this.dots);
    fill(this.marks.stars, stars);
    fill(this.marks.labels, this.islands > this.colours.length ? labelsOf(stars) : []);
    fill(this.marks.rings, picked);
  }

  drawFlights(flown) {
    const arcs = this.routes.map(({ points, giver, gained, text }) => {
      const passed = points.slice(0, Math.max(2, Math.round(flown * points.length)));
      const [x, y] = ["x", "y"].map((axis) => passed.map((point) => point[axis]));
      const [width, alpha] = gained ? [2.6, 1] : [1.2, 0.6];
      return { x, y, colour: this.colour(giver), width, alpha, text };
    });
    const heads = arcs.map(({ x, y, colour, width, alpha }) => {
      const angle = Math.atan2(y.at(-1) - y.at(-2), x.at(-1) - x.at(-2)) - Math.PI / 2;
      return { x: x.at(-1), y: y.at(-1), angle, colour, alpha, size: 6 + 2 * width };
    });
    fill(this.marks.arcs, arcs);
    fill(this.marks.heads, heads);
  }

  // Tells the kernel of the best member under the pointer, which is the one in the tooltip.
  tap({ sx, sy }, { x_scale, y_scale }) {
    const isHit = (dot) =>
      Math.abs(x_scale.compute(dot.x) - sx) <= dot.size / 2 &&
      Math.abs(y_scale.compute(dot.y) - sy) <= dot.size / 2;
    const hits = this.dots.filter(isHit);
    const dot = hits.find((each) => each.rank === hits.at(-1).rank);
    const member = dot ? [this.moment.data.iteration[0], dot.island - 1, dot.rank - 1] : [-1, 0, 0];
    this.plot.document.tapped?.(...member);
  }
}

export default (parts, sender, _data, { index }) => {
  const view = index.find_one(parts.plot);
  if (!view) return;
  view.islandMap ??= new IslandMap(parts); // Bokeh may load this module more than once.
  if (sender.event_name) view.islandMap.tap(sender, view.frame);
  else view.islandMap.update();
};
