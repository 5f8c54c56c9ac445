// How a value looks. Users' text enters the page as text nodes only, never as markup.

const DATA = JSON.parse(document.getElementById("data").textContent);
const MISSING = "–";

function rowsOf(name) {
  const columns = Object.entries(DATA.tables[name]);
  return (columns[0]?.[1] ?? []).map((_, index) => {
    const row = {};
    for (const [key, values] of columns) row[key] = values[index];
    return row;
  });
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function fileLink(path, label) {
  const href = `${DATA.store}/${path.split("/").map(encodeURIComponent).join("/")}`;
  return element("a", { href }, label);
}

const digits = (value, most) => Number(value).toLocaleString("en", { maximumFractionDigits: most });
const threeDigits = (value) => Number(value).toLocaleString("en", { maximumSignificantDigits: 3 });

// Costs come as text, and stay text: a number here would round them beyond 2^53.
const cost = (text) => text.replace(/\d+/, (whole) => BigInt(whole).toLocaleString("en"));

function seconds(value) {
  if (value < 100) return `${value < 1 ? digits(value, 3) : threeDigits(value)} s`;
  return value < 6000 ? `${digits(value / 60, 1)} min` : `${digits(value / 3600, 1)} h`;
}

function percent(share) {
  if (share > 0 && share < 0.0005) return "<0.1 %";
  return share < 1 && share >= 0.9995 ? ">99.9 %" : `${digits(100 * share, 1)} %`;
}

// A scenario's cost packs its shortfall and its objective into one number, which is not for reading.
const isScenario = (row) => (row.shortfall ?? null) !== null;

// The cost of a maximised model is its objective negated. The page shows the objective.
const isMaximised = (row) => row.sense === "max";

function ownSign(text, row) {
  if (!isMaximised(row) || text === "0") return text;
  return text.startsWith("-") ? text.slice(1) : `-${text}`;
}

function costCell(text, row, key) {
  if (isMaximised(row) && key !== "gap") return `${key === "cost" ? "max" : "≤"} ${cost(ownSign(text, row))}`;
  if (!isScenario(row)) return cost(text);
  const [shortfall, value] = {
    cost: [row.shortfall, row.value],
    lower_bound: [row.shortfall_bound, row.value_bound],
    gap: [row.shortfall - row.shortfall_bound, Math.abs(row.value - row.value_bound)],
  }[key];
  const objective = `${digits(value, 2)}${row.unit === "h" ? " h" : ""}`;
  return element("div", {}, `${digits(shortfall, 1)} min`, element("br"), objective);
}

function finder(part, row) {
  return part.replaceAll("_", " ") + (row.found_by_backend ? ` (${row.found_by_backend})` : "");
}

function change(text, row) {
  if (text === "0") return "same";
  const better = text.startsWith("-");
  if (isScenario(row)) return element("span", { className: better ? "better" : "worse" }, better ? "better" : "worse");
  const own = cost(ownSign(text, row));
  return element("span", { className: better ? "better" : "worse" }, own.startsWith("-") ? own : `+${own}`);
}

function plan(summary, row) {
  const path = row.sense ? row.solution : row.timeline;
  return path ? fileLink(path, summary) : summary;
}

function instanceButton(name) {
  const button = element("button", { type: "button", className: "link" }, name);
  button.dataset.instance = name;
  return button;
}

function status(word, row) {
  const label = element("span", { className: word, title: row.error ?? "" }, word);
  return row.reused_from ? element("div", {}, label, " reused") : label;
}

const FORMATS = {
  text: String,
  message: String,
  group: (name) => (name === "." ? "(top folder)" : name),
  instance: instanceButton,
  count: (value) => digits(value, 0),
  number: (value) => digits(value, 20),
  score: (value) => value.toFixed(3),
  money: (value) => (value >= 1 ? Number(value).toFixed(2) : threeDigits(value)),
  cost: costCell,
  file: (path) => fileLink(path, path),
  changes: (path) => fileLink(path, "changes"),
  origin: (run, row) => row.summary ?? element("span", { className: "attention" }, `Not this run's: from run ${run}`),
  gain: (value, row) => `${digits(value, 2)} ${row.unit ?? ""}`,
  minutes: (value) => `${digits(value, 1)} min`,
  yes: (value) => (value ? "yes" : "no"),
  finder, seconds, percent, change, plan, status,
};
