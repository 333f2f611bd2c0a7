// Where the layout plot has its plants and sites on the screen. drag.js uses it.

// The rows of a data source as boxes, each with its centre and size in the window's pixels.
// Those that a zoom has put out of sight are left out.
function boxesOf(view, name) {
  const { data } = view.model.document.get_model_by_name(name);
  const corner = view.canvas_view.el.getBoundingClientRect();
  const { x_scale: across, y_scale: down, bbox } = view.frame;
  const boxes = Array.from(data.x, (x, row) => ({
    plant: data.plant?.[row] ?? null,
    site: data.site[row],
    label: data.label[row],
    x: corner.x + across.compute(x),
    y: corner.y + down.compute(data.y[row]),
    width: Math.abs(across.compute(x + data.width[row]) - across.compute(x)),
    height: Math.abs(down.compute(data.y[row] + data.height[row]) - down.compute(data.y[row])),
  }));
  const { x0, x1, y0, y1 } = bbox;
  const frame = {
    x: corner.x + (x0 + x1) / 2,
    y: corner.y + (y0 + y1) / 2,
    width: x1 - x0,
    height: y1 - y0,
  };
  return boxes.filter((box) => overlap(box, frame));
}

function overlap(one, other) {
  return (
    2 * Math.abs(one.x - other.x) <= one.width + other.width &&
    2 * Math.abs(one.y - other.y) <= one.height + other.height
  );
}

function cheapest(boxes, price) {
  return boxes.reduce((best, box) => (best && price(best) <= price(box) ? best : box), null);
}

// The box under the pointer, or null. Of several, it is the one whose centre is nearest.
function boxUnder(boxes, { clientX: x, clientY: y }) {
  const under = boxes.filter((box) => overlap(box, { x, y, width: 0, height: 0 }));
  return cheapest(under, (box) => Math.hypot(box.x - x, box.y - y));
}

// The next box in a direction, or null. One straight ahead goes before a nearer one to the side.
function boxBeside(boxes, start, [right, down]) {
  const ahead = (box) => (box.x - start.x) * right + (box.y - start.y) * down;
  const aside = (box) => Math.abs((box.x - start.x) * down + (box.y - start.y) * right);
  return cheapest(
    boxes.filter((box) => ahead(box) > 1),
    (box) => ahead(box) + 3 * aside(box),
  );
}

// Scrolls a picture that is taller than its stage to a box. Returns whether it was in sight already.
function scrollToShow(stage, { y, height }) {
  const { top, bottom } = stage.getBoundingClientRect();
  const beyond = Math.min(y - height / 2 - top, 0) || Math.max(y + height / 2 - bottom, 0);
  stage.scrollTop += beyond;
  return beyond === 0;
}
