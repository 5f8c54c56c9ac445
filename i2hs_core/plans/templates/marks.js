// What a timeline shows: marks of several kinds, in rows.

// Steps of the golden angle keep hues far apart, and each shade is light enough for dark text.
const SHADES = ["72% 0.14", "82% 0.11", "64% 0.15"];
const OWNER_COLOURS = new Map(DATA.owners.map((name, i) => [name, `oklch(${SHADES[i % 3]} ${(250 + i * 137.5) % 360})`]));

function when({ start, end }) {
  if (DATA.steps) return "";
  if (end > whole.to + 366 * 86400) return `From ${stamp(start)} UTC, until further notice`;
  return `${stamp(start)} to ${endOf(end, { start })} UTC, ${seconds(end - start)}`;
}

const tellGap = (gap) => [
  `${gap.owner}: ${gap.need}`, when(gap), `Shortfall: ${amount(gap.shortfall)} min. Cause: ${gap.cause}.`,
  gap.reason.length > 300 ? `${gap.reason.slice(0, 300)}…` : gap.reason,
];

function tellLevel({ owner, capacity, times, aboard }, time) {
  const of = capacity === null ? "" : ` of ${amount(capacity)}`, after = times.findIndex((each) => each > time);
  if (after < 1) return [`${owner}'s recorder`, `At most ${amount(aboard.reduce((a, b) => Math.max(a, b)))}${of} GB`];
  const share = (time - times[after - 1]) / (times[after] - times[after - 1]);
  return [`${owner}'s recorder`, `${amount(aboard[after - 1] * (1 - share) + aboard[after] * share)}${of} GB at ${stamp(time)} UTC`];
}

// In the order in which they are drawn; pointing finds the last first. `share` is of a row's height,
// `paint` is one of `paints`, and `tell` gives the lines of a tip, at the time pointed at if there
// is one. A kind may have its own `draw(mark, top, height)`, and its `middle` so far below the top.
const KINDS = {
  level: { key: "Aboard, up to the line of its capacity", paint: "pale", share: 1, draw: (...place) => drawLevel(...place), tell: tellLevel },
  window: { key: "A need's window", paint: "grey", share: 0.94, draw: (...place) => drawWindow(...place), tell: (mark) => [mark.scope, when(mark), mark.details] },
  day: { key: "A day or a window with too little", paint: "tint", share: 0.94, tell: tellGap },
  outage: {
    key: "Outage", paint: "hatching", share: 1,
    tell: (mark) => [`Outage ${mark.owner ? `of ${mark.owner} ` : ""}at ${mark.lane}`, when(mark), mark.details],
  },
  gap: { key: "A gap that is too long", paint: "red", share: 0.25, tell: tellGap },
  loss: { key: "Data is missed", paint: "amber", share: 0.1, middle: 3, draw: (...place) => drawLoss(...place), tell: tellGap },
  contact: {
    key: "Contact", paint: "blue", share: 0.66, draw: (...place) => drawContact(...place),
    tell: (mark) => [`${mark.owner} at ${mark.lane}`, when(mark), mark.details],
  },
};

const marked = (name, more) => rowsOf(name).map((row) => Object.assign(row, more(row)));
const contacts = marked("contacts", ({ lane, owner, start, end }) =>
  ({ kind: KINDS.contact, lane: DATA.lanes[lane], owner: DATA.owners[owner], length: end - start }));
const outages = marked("outages", () => ({ kind: KINDS.outage }));
const gaps = marked("gaps", ({ daily, is_loss: isLoss }) => ({ kind: isLoss ? KINDS.loss : daily ? KINDS.day : KINDS.gap }));

// A contact stands in the row of each need that it counts for, and in that of its recorder.
const byStart = new Map(DATA.span ? contacts.map((contact) => [`${contact.start} ${contact.owner}`, contact]) : []);
const copies = ({ owner, starts }, row) => starts.map((start) => ({ ...byStart.get(`${start} ${owner}`), ...row }));
const ofScopes = DATA.scopes.flatMap((scope) => [
  ...scope.windows.map(([start, end, details]) => ({ kind: KINDS.window, scope: scope.name, start, end, details })),
  ...copies(scope, { scope: scope.name }),
]);
const ofRecorders = DATA.levels.flatMap((level) => [
  { ...level, kind: KINDS.level, recorder: level.owner, start: level.times[0], end: level.times.at(-1) },
  ...copies(level, { recorder: level.owner }),
]);
const losses = gaps.filter((gap) => gap.is_loss).map((gap) => Object.assign(gap, { recorder: gap.owner }));

// `key` is what a mark names its row by. A row has its marks in the order of drawing.
function layoutBy(key, names, marks) {
  const rows = new Map(names.map((name) => [name, { name, marks: [] }]));
  const kinds = Object.values(KINDS).filter((kind) => marks.some((mark) => mark.kind === kind));
  for (const kind of kinds) {
    for (const mark of marks) if (mark.kind === kind) rows.get(mark[key]).marks.push(mark);
  }
  return { key, names, kinds, rows: [...rows.values()] };
}

function extent() {
  if (DATA.steps) return [0, Math.max(DATA.steps.length, 1)];
  if (DATA.span) return DATA.span;
  const marks = contacts.length ? contacts : outages;
  if (!marks.length) return [0, 3600];
  const from = marks.reduce((least, mark) => Math.min(least, mark.start - (mark.setup || 0)), Infinity);
  const to = marks.reduce((most, mark) => Math.max(most, mark.end + (mark.teardown || 0)), -Infinity);
  return [from - (to - from) * 0.005, to + (to - from) * 0.005];
}

const whole = (([from, to]) => ({ from, to, span: to - from }))(extent());
const inPlan = (mark) => mark.end > whole.from && mark.start < whole.to;
const LAYOUTS = {
  lane: layoutBy("lane", DATA.lanes, [...outages.filter((mark) => !mark.owner), ...contacts].filter(inPlan)),
  owner: layoutBy("owner", DATA.owners, [...outages.filter((mark) => mark.owner), ...gaps, ...contacts].filter(inPlan)),
  scope: layoutBy("scope", DATA.scopes.map((scope) => scope.name), [...ofScopes, ...gaps.filter((gap) => gap.scope)].filter(inPlan)),
  recorder: layoutBy("recorder", DATA.levels.map((level) => level.owner), [...ofRecorders, ...losses].filter(inPlan)),
};
