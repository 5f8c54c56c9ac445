// What is in view: which rows, which stretch of time, and which mark is chosen.

const LEAST_SPAN = DATA.steps ? 1 : 30;
// On a narrow screen a name stands above its row, so that time has the whole width.
const NARROW = 560, NAME_HEIGHT = 15;
const scroller = byId("rows"), canvas = byId("chart");
// It opens on the satellites if they have more to show than their contacts.
const hasTrouble = LAYOUTS.owner.kinds.some((kind) => kind !== KINDS.contact);
const view = { by: hasTrouble ? "owner" : "lane", from: whole.from, span: whole.span, picked: null, ...choices.view };
const frame = { width: 0, height: 0, gutter: 0, above: 0, pitch: 0 };
let chosen = null, remembering = 0;

const layout = () => LAYOUTS[view.by];
const xOf = (time) => frame.gutter + ((time - view.from) / view.span) * (frame.width - frame.gutter);
const timeOf = (x) => view.from + ((x - frame.gutter) / (frame.width - frame.gutter)) * view.span;
const rowOf = (mark) => layout().names.indexOf(mark[view.by]);
const topOf = (row) => row * frame.pitch - scroller.scrollTop;
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

function measure() {
  const { names } = layout(), isNarrow = scroller.offsetWidth < NARROW;
  frame.above = isNarrow ? NAME_HEIGHT : 0;
  frame.pitch = frame.above + (view.by === "recorder" ? 56 : isNarrow || names.length > 24 ? 22 : 30);
  scroller.firstElementChild.style.height = `${Math.max(names.length, 1) * frame.pitch}px`;
  Object.assign(frame, { width: scroller.clientWidth, height: scroller.clientHeight });
  const pen = prepare(canvas, frame.height);
  const longest = names.reduce((most, name) => Math.max(most, pen.measureText(name).width), 0);
  frame.gutter = isNarrow ? 0 : Math.min(Math.ceil(longest) + 18, frame.width / 3);
}

function change(changes) {
  Object.assign(view, changes);
  view.span = clamp(view.span, Math.min(LEAST_SPAN, whole.span), whole.span);
  view.from = clamp(view.from, whole.from, whole.to - view.span);
  if (changes.by) {
    measure();
    showKey();
  }
  hideTip();
  draw();
  clearTimeout(remembering);
  remembering = setTimeout(() => remember("view", { ...view }), 100);
}

function zoom(factor, around = view.from + view.span / 2) {
  const span = clamp(view.span * factor, LEAST_SPAN, whole.span);
  change({ from: around - ((around - view.from) * span) / view.span, span });
}

const centre = (time, span) => change({ from: time - span / 2, span });

// Brings a mark into view, and tells of it.
function choose(mark) {
  chosen = mark;
  const top = rowOf(mark) * frame.pitch;
  scroller.scrollTop = clamp(scroller.scrollTop, top + frame.pitch - frame.height, top);
  const isSeen = mark.end > view.from && mark.start < view.from + view.span;
  change(isSeen ? {} : { from: (mark.start + mark.end - view.span) / 2 });
  tellChosen();
}

function zoomTo(mark) {
  const [start, end] = [Math.max(mark.start, whole.from), Math.min(mark.end, whole.to)];
  if (!layout().rows[rowOf(mark)]?.marks.includes(mark)) change({ by: "owner" });
  centre((start + end) / 2, (end - start) * (mark.kind === KINDS.contact ? 12 : 1.6));
  byId("timeline").scrollIntoView({ block: "nearest" });
  choose(mark);
  canvas.focus({ preventScroll: true });
}
