// The mouse and the fingers: pointing, tapping, dragging and pinching.

// In pixels. A finger trembles, and hits less exactly than a mouse.
const TREMBLE = 8, REACH = { mouse: 3, finger: 14 };
const tip = byId("tip");
// Where each pointer that is down has been last, and whether they have moved the view.
const pressed = new Map();
let hasDragged = false;

const spotOf = ({ clientX, clientY }) => {
  const { left, top } = canvas.getBoundingClientRect();
  return { x: clientX - left, y: clientY - top };
};

function markAt(event) {
  const { x, y } = spotOf(event), reach = REACH[event.pointerType] ?? REACH.finger;
  const marks = x < frame.gutter ? [] : layout().rows[Math.floor((y + scroller.scrollTop) / frame.pitch)]?.marks ?? [];
  const away = (mark) => Math.max(xOf(mark.start) - x, x - xOf(mark.end), 0);
  const near = marks.filter((mark) => away(mark) <= reach);
  // A gap is drawn over the middle of an outage or a day, whose edges can still be pointed at.
  const height = frame.pitch - frame.above;
  const fromTop = ((y + scroller.scrollTop) % frame.pitch) - frame.above;
  const under = near.filter((mark) => Math.abs(fromTop - (mark.kind.middle ?? height / 2)) <= (height * mark.kind.share) / 2 + Math.min(reach, 5));
  const found = under.length ? under : near;
  return found.filter((mark) => mark.kind === found.at(-1).kind).sort((a, b) => away(a) - away(b))[0];
}

function showTip(mark, x, above, below, time) {
  tip.hidden = false;
  tip.textContent = mark.kind.tell(mark, time).filter(Boolean).join("\n");
  tip.style.left = `${clamp(x + 12, 8, document.documentElement.clientWidth - tip.offsetWidth - 8)}px`;
  tip.style.top = `${below + tip.offsetHeight < innerHeight ? below : Math.max(above - tip.offsetHeight, 0)}px`;
}

function hideTip() {
  tip.hidden = true;
}

function tellChosen() {
  const box = canvas.getBoundingClientRect(), top = chosen && topOf(rowOf(chosen));
  const [left, wide] = chosen ? placeOf(chosen.start, chosen.end) : [];
  const isSeen = wide && rowOf(chosen) >= 0 && top > -frame.pitch && top < frame.height;
  if (!isSeen || box.top + top < -frame.pitch || box.top + top > innerHeight) return hideTip();
  showTip(chosen, box.left + left, box.top + top - 4, box.top + top + frame.pitch + 4);
}

function hover(event) {
  const mark = markAt(event);
  if (mark) showTip(mark, event.clientX, event.clientY - 12, event.clientY + 16, timeOf(spotOf(event).x));
  else hideTip();
}

// The times under the fingers stay under them, whether one drags or two pinch.
function drag(event) {
  const before = [...pressed.values()];
  if (!hasDragged && Math.abs(spotOf(event).x - pressed.get(event.pointerId)) < TREMBLE) return;
  hasDragged = true;
  pressed.set(event.pointerId, spotOf(event).x);
  const after = [...pressed.values()];
  const middle = (xs) => (xs[0] + xs.at(-1)) / 2, spread = (xs) => Math.max(Math.abs(xs[0] - xs.at(-1)), 2 * TREMBLE);
  const span = clamp((view.span * spread(before)) / spread(after), LEAST_SPAN, whole.span);
  change({ from: timeOf(middle(before)) - (span * (middle(after) - frame.gutter)) / (frame.width - frame.gutter), span });
}

canvas.onpointerdown = (event) => {
  hasDragged = pressed.size > 0;
  pressed.set(event.pointerId, spotOf(event).x);
  canvas.setPointerCapture(event.pointerId);
};
canvas.onpointermove = (event) => (pressed.has(event.pointerId) ? drag(event) : hover(event));
canvas.onpointercancel = (event) => pressed.delete(event.pointerId);
canvas.onpointerup = (event) => {
  if (!pressed.delete(event.pointerId) || hasDragged) return;
  chosen = markAt(event) ?? null;
  draw();
  tellChosen();
};
canvas.onpointerleave = (event) => event.pointerType === "mouse" && hideTip();
// Two fingers that are not level would otherwise scroll the page.
canvas.addEventListener("touchmove", (event) => event.touches.length > 1 && event.cancelable && event.preventDefault(), { passive: false });
canvas.ondblclick = (event) => zoom(event.shiftKey ? 3 : 1 / 3, timeOf(spotOf(event).x));
canvas.onwheel = (event) => {
  if (event.ctrlKey || event.metaKey) zoom(Math.exp(clamp(event.deltaY / 100, -0.4, 0.4)), timeOf(spotOf(event).x));
  else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) change({ from: timeOf(frame.gutter + event.deltaX) });
  else return;
  event.preventDefault();
};
