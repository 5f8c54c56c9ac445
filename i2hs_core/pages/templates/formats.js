// How a value looks.
//
// A format's `show(value, row, key)` gives a cell: text, a piece {text, tone, title, href, onclick},
// or a list of those. Its `kind` says how the column is laid out, sorted and filtered:
//   number  to the right, on one line, and sorted by value
//   time    on one line, and sorted by value
//   label   on one line, and like those below sorted by the text that is shown
//   name    a label that a filter can ask for exactly
//   words   broken between words
//   prose   broken anywhere, and given room
// With `order(value, row, key)`, a column is sorted by that list of numbers instead.

const MISSING = "–";
const numberFormats = new Map();

function formatted(value, option, most) {
  const key = option + most;
  if (!numberFormats.has(key)) numberFormats.set(key, new Intl.NumberFormat("en", { [option]: most }));
  return numberFormats.get(key).format(Number(value));
}

const digits = (value, most) => formatted(value, "maximumFractionDigits", most);
const significant = (value, most) => formatted(value, "maximumSignificantDigits", most);
// Two decimals, but a little must not read as nothing.
const amount = (value) => (Math.abs(value) < 0.01 ? significant(value, 1) : digits(value, 2));
const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

// Costs come as text, and stay text: a number here would round them beyond 2^53.
const exact = (text) => text.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));

function seconds(value) {
  if (value < 100) return `${value < 1 ? digits(value, 3) : significant(value, 3)} s`;
  return value < 6000 ? `${digits(value / 60, 1)} min` : `${digits(value / 3600, 1)} h`;
}

function percent(share) {
  if (share > 0 && share < 0.0005) return "<0.1 %";
  return share < 1 && share >= 0.9995 ? ">99.9 %" : `${digits(100 * share, 1)} %`;
}

// A time is Unix seconds or ISO text, and is always shown in UTC.
const dateOf = (time) => new Date(typeof time === "number" ? time * 1000 : time);
const stamp = (time) => dateOf(time).toISOString().slice(0, 19).replace("T", " ");
const day = (time) => dateOf(time).toUTCString().slice(0, 11).replace(/, 0?/, " ");
const moment = (time) => `${day(time)}, ${stamp(time).slice(11, 16)}`;
const endOf = (end, { start }) => stamp(end).slice(stamp(start).slice(0, 10) === stamp(end).slice(0, 10) ? 11 : 0);

const FORMATS = {
  label: { kind: "label", show: String },
  name: { kind: "name", show: String },
  text: { kind: "words", show: String },
  message: { kind: "prose", show: String },
  yes: { kind: "label", show: (value) => (value ? "yes" : "no") },
  count: { kind: "number", show: (value) => digits(value, 0) },
  amount: { kind: "number", show: amount },
  number: { kind: "number", show: (value) => digits(value, 20) },
  exact: { kind: "number", show: exact },
  money: { kind: "number", show: (value) => (value >= 1 || Number(value) === Number(Number(value).toFixed(2)) ? exact(Number(value).toFixed(2)) : significant(value, 3)) },
  percent: { kind: "number", show: percent },
  seconds: { kind: "number", show: seconds },
  minutes: { kind: "number", show: (value) => `${amount(value)} min` },
  stamp: { kind: "time", show: stamp },
  end: { kind: "time", show: endOf },
  moment: { kind: "time", show: moment },
};

const piecesOf = (cell) => [cell].flat(Infinity).filter(Boolean);
const textOf = (cell) => (typeof cell === "string" ? cell : piecesOf(cell).map((piece) => piece.text ?? piece).join(""));

function nodesOf(cell) {
  return piecesOf(cell).map((piece) => {
    if (typeof piece === "string") return piece;
    const { text, tone, ...more } = piece;
    if (more.href) return element("a", more, text);
    if (more.onclick) return element("button", { type: "button", className: "link", ...more }, text);
    return element("span", { className: `toned ${tone}`, ...more }, text);
  });
}
