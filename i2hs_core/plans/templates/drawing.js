// Drawn on a canvas, since a plan can have tens of thousands of contacts. Only the rows in view are.

const AXIS = 24;
const TICK_SECONDS = [1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400, 172800];
const pen = canvas.getContext("2d");
let paints = mixPaints();

function mixPaints() {
  const mixed = Object.fromEntries(["page", "card", "ink", "soft", "line", "grey", "blue", "red", "green", "amber"].map((name) => [name, colour(name)]));
  const tile = new OffscreenCanvas(7, 7).getContext("2d");
  tile.fillStyle = mixed.line;
  tile.fillRect(0, 0, 7, 7);
  tile.strokeStyle = mixed.soft;
  tile.moveTo(0, 7);
  tile.lineTo(7, 0);
  tile.stroke();
  return { ...mixed, tint: `${mixed.amber}40`, pale: `${mixed.blue}30`, hatching: pen.createPattern(tile.canvas, "repeat") };
}

function prepare(surface, height) {
  const context = surface.getContext("2d");
  Object.assign(surface, { width: frame.width * devicePixelRatio, height: height * devicePixelRatio });
  Object.assign(surface.style, { width: `${frame.width}px`, height: `${height}px` });
  context.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(context, { font: "12px system-ui, sans-serif", textBaseline: "middle" });
}

// Where a stretch of time lies on the canvas, as its left edge and width. None is too thin to see.
function placeOf(start, end) {
  const left = Math.max(xOf(start), frame.gutter), right = Math.min(xOf(end), frame.width);
  if (right <= left) return [left, 0];
  return [left, right - left > 4 ? right - left - 1 : Math.max(right - left, view.by === "lane" ? 0.75 : 2)];
}

function fill(start, end, middle, height) {
  const [left, wide] = placeOf(start, end);
  pen.fillRect(left, middle - height / 2, wide, height);
  return [left, wide];
}

// The end of a name tells it from its neighbours, so a long one loses its middle.
function shortened(name, room) {
  let text = name;
  for (let kept = name.length >> 1; kept && pen.measureText(text).width > room; kept--) {
    text = `${name.slice(0, kept)}…${name.slice(-kept)}`;
  }
  return text;
}

function* ticks() {
  const widest = DATA.steps ? pen.measureText(DATA.steps.at(-1) ?? "").width + 16 : 80;
  const least = (view.span * widest) / (frame.width - frame.gutter);
  const step = DATA.steps ? Math.ceil(least)
    : TICK_SECONDS.find((each) => each >= least) ?? Math.ceil(least / 86400) * 86400;
  for (let time = Math.ceil(view.from / step) * step; time < view.from + view.span; time += step) {
    const midnight = !DATA.steps && time % 86400 === 0;
    const label = DATA.steps?.[time] ?? (midnight ? day(time) : stamp(time).slice(11, step < 60 ? 19 : 16));
    yield { x: Math.round(xOf(time)), label, midnight };
  }
}

function drawAxis() {
  const axis = prepare(byId("axis"), AXIS);
  for (const { x, label, midnight } of ticks()) {
    pen.fillStyle = axis.fillStyle = midnight ? paints.grey : paints.line;
    pen.fillRect(x, 0, 1, frame.height);
    axis.fillRect(x, 6, 1, AXIS);
    axis.fillStyle = midnight ? paints.ink : paints.soft;
    if (x + 4 + axis.measureText(label).width <= frame.width) axis.fillText(label, x + 4, AXIS / 2);
  }
  const now = xOf(Date.now() / 1000);
  pen.fillStyle = paints.green;
  if (!DATA.steps && now >= frame.gutter) pen.fillRect(now - 1, 0, 2, frame.height);
}

function drawContact(contact, top, height) {
  const { start, end, setup, teardown } = contact, middle = top + height / 2, byLane = view.by === "lane";
  const strength = !byLane || view.picked === null || view.picked === contact.owner ? 1 : 0.1;
  // Among satellites, colour is kept for what falls short.
  if (byLane) pen.fillStyle = OWNER_COLOURS.get(contact.owner);
  pen.globalAlpha = strength * 0.5;
  if (byLane && (setup || teardown)) fill(start - setup, end + teardown, middle, height * 0.22);
  pen.globalAlpha = strength;
  const [left, wide] = fill(start, end, middle, Math.min(height, 30) * contact.kind.share), label = byLane ? contact.owner : contact.lane;
  if (wide > 12 && pen.measureText(label).width < wide - 6) {
    pen.fillStyle = byLane ? "#10151c" : paints.card;
    pen.fillText(label, left + 3, middle + 1);
  }
  pen.globalAlpha = 1;
}

// It is scaled to its capacity or, with none, to the most that it holds.
function drawLevel({ capacity, times, aboard }, top, height) {
  const most = capacity || aboard.reduce((a, b) => Math.max(a, b)) || 1, floor = top + height - 3, ceiling = top + 7;
  pen.save();
  pen.beginPath();
  pen.rect(frame.gutter, top, frame.width, height);
  pen.clip();
  pen.beginPath();
  pen.moveTo(xOf(times[0]), floor);
  times.forEach((time, place) => pen.lineTo(xOf(time), floor - ((floor - ceiling) * aboard[place]) / most));
  pen.lineTo(xOf(times.at(-1)), floor);
  pen.fill();
  Object.assign(pen, { strokeStyle: paints.blue, lineWidth: 1, fillStyle: paints.soft });
  pen.stroke();
  if (capacity !== null) pen.fillRect(frame.gutter, Math.round(ceiling) - 1, frame.width, 1);
  pen.restore();
  pen.fillStyle = paints.soft;
  pen.fillText(`${capacity === null ? "at most " : ""}${amount(capacity ?? most)} GB`, frame.gutter ? 6 : 2, frame.gutter ? top + height / 2 + 15 : ceiling + 8);
}

// A need that always holds has no frame, and can still be pointed at.
function drawWindow({ start, end }, top, height) {
  const [left, wide] = placeOf(start, end);
  Object.assign(pen, { strokeStyle: paints.grey, lineWidth: 1.5 });
  if (wide && end - start < whole.span) pen.strokeRect(left, top + 2, wide, height - 4);
}

// Along the row's upper edge, clear of its gaps. A loss at one moment still has a width.
function drawLoss({ start, end, kind }, top) {
  fill(Math.min(start, end - view.span / 500), end, top + kind.middle, 4);
}

function drawRow({ name, marks }, row) {
  const top = topOf(row) + frame.above, height = frame.pitch - frame.above;
  pen.fillStyle = paints.ink;
  pen.fillText(shortened(name, (frame.gutter || frame.width) - 12), 6, frame.above ? top - 6 : top + height / 2 + 1);
  for (const mark of marks) {
    if (mark.end + (mark.teardown || 0) < view.from || mark.start - (mark.setup || 0) > view.from + view.span) continue;
    pen.fillStyle = paints[mark.kind.paint];
    if (mark.kind.draw) mark.kind.draw(mark, top, height);
    else fill(mark.start, mark.end, top + height / 2, height * mark.kind.share);
  }
  if (marks.includes(chosen)) {
    const [left, wide] = placeOf(chosen.start, chosen.end);
    Object.assign(pen, { strokeStyle: paints.ink, lineWidth: 2 });
    if (wide) pen.strokeRect(left - 2, top + 1, wide + 4, height - 2);
  }
}

function draw() {
  const first = Math.floor(scroller.scrollTop / frame.pitch);
  const rows = layout().rows.slice(first, Math.ceil((scroller.scrollTop + frame.height) / frame.pitch));
  prepare(canvas, frame.height);
  pen.fillStyle = paints.page;
  rows.forEach((_, place) => (first + place) % 2 || pen.fillRect(0, topOf(first + place), frame.width, frame.pitch));
  drawAxis();
  rows.forEach((row, place) => drawRow(row, first + place));
  const ends = [view.from, view.from + view.span].map((time) => stamp(time).slice(0, 16));
  byId("range").textContent = DATA.steps || !(contacts.length || DATA.span) ? "" : `${ends.join(" to ")} UTC`;
}

// What the marks of this layout mean. By antenna, a contact has its satellite's colour.
function showKey() {
  const kinds = layout().kinds.filter((kind) => view.by !== "lane" || kind !== KINDS.contact);
  const entries = isUnderWay() ? [...kinds, { key: "Now", paint: "green" }] : kinds;
  byId("key").replaceChildren(...entries.map(({ key, paint }) => {
    const swatch = element("canvas", { width: 12, height: 12 });
    Object.assign(swatch.getContext("2d"), { fillStyle: paints[paint] }).fillRect(0, 0, 12, 12);
    return element("li", {}, swatch, key);
  }));
  byId("legend").hidden = view.by !== "lane";
  for (const by in LAYOUTS) byId(`by-${by}`).ariaPressed = by === view.by;
}

const isUnderWay = () => !DATA.steps && inPlan({ start: Date.now() / 1000, end: Date.now() / 1000 });
