// The report's own formats: instances, their answers, and links into the store.

const instances = rowsOf("instances");
const byName = new Map(instances.map((row) => [row.instance, row]));

const fileLink = (path, text) => ({ text, href: addressOf(DATA.store, path) });
const reportLink = (run, text) => (DATA.reports.includes(run) && run !== DATA.run ? fileLink(`reports/${run}.html`, text) : text);
const joined = (cells) => cells.filter(Boolean).flatMap((cell) => [" · ", cell]).slice(1);
const fileLinks = (paths) => joined(Object.entries(paths).map(([text, path]) => path && fileLink(path, text)));

// A plan's cost is what it forgoes, and a scenario's holds two figures. Neither is for reading.
const isPlan = (row) => row.unit !== null;
// The cost of a maximised model is its objective negated. The page shows the objective.
const isMaximised = (row) => row.sense === "max";

function ownSign(cost, row) {
  if (cost === null || !isMaximised(row) || cost === "0") return cost;
  return cost.startsWith("-") ? cost.slice(1) : `-${cost}`;
}

function change(difference, row) {
  if (difference === "0") return "same";
  const tone = difference.startsWith("-") ? "better" : "worse", own = exact(ownSign(difference, row));
  return { tone, text: isPlan(row) ? tone : own.startsWith("-") ? own : `+${own}` };
}

function gapOf(row) {
  if (!isPlan(row)) return row.gap;
  return row.shortfall - row.shortfall_bound || Math.abs(row.value - row.value_bound);
}

function outcome(_, row) {
  if (row.summary && !row.overtaken) return row.summary;
  const text = row.overtaken ? "Not taken up" : "No plan from this run";
  return [{ text, tone: "attention" }, "; the newest is from ", reportLink(row.plan_run_id, `run ${row.plan_run_id}`)];
}

function satellite(name, row) {
  const { href } = fileLink(byName.get(row.instance).timeline, name);
  return { text: name, href: `${href}#${encodeURIComponent(name)}` };
}

const instance = (name) => (byName.has(name) ? { text: name, onclick: () => goToInstance(name) } : name);
const status = (word, row) => [{ text: word, tone: word, title: row.error ?? "" }, row.reused_from && " reused"];
const finder = (part, row) => part.replaceAll("_", " ") + (row.found_by_backend ? ` (${row.found_by_backend})` : "");

Object.assign(FORMATS, {
  instance: { kind: "words", show: instance },
  group: { kind: "words", show: (name) => (name === "." ? "(top folder)" : name) },
  status: { kind: "label", show: status },
  finder: { kind: "words", show: finder },
  answer: { kind: "number", show: String, order: (_, row) => [row.shortfall ?? 0, row.value ?? ownSign(row.cost, row)] },
  bound: { kind: "number", show: String, order: (_, row) => [row.shortfall_bound ?? 0, row.value_bound ?? ownSign(row.lower_bound, row)] },
  gap: { kind: "number", show: String, order: (_, row) => [gapOf(row)] },
  share: { kind: "number", show: String, order: (_, row) => [row.relative_gap] },
  change: { kind: "number", show: change },
  score: { kind: "number", show: (value) => value.toFixed(3) },
  gain: { kind: "number", show: (value, row) => amount(value) + (["h", "GB", "contacts"].includes(row.unit) ? ` ${row.unit}` : "") },
  outcome: { kind: "prose", show: outcome },
  file: { kind: "words", show: (path) => fileLink(path, path) },
  files: { kind: "label", show: (plan, row) => fileLinks({ timeline: row.timeline, plan, changes: row.own_changes }) },
  night: { kind: "label", show: (plan, row) => fileLinks({ timeline: row.timeline, plan }) },
  report: { kind: "time", show: (time, row) => reportLink(row.run_id, moment(time)) },
  provider: { kind: "name", show: (name, row) => (row.list ? fileLink(row.list, name) : name) },
  orders: { kind: "number", show: (value) => (value ? amount(value) : { text: "0", tone: "quiet" }) },
  action: { kind: "label", show: (text, row) => (text === "cancel" ? { text, tone: row.note ? "failed" : "attention" } : text) },
  figure: { kind: "number", show: String, order: (text) => [parseFloat(text.replaceAll(",", ""))] },
  verdict: { kind: "label", show: (text) => ({ text, tone: text.match(/^(better|worse)/)?.[0] }) },
  satellite: { kind: "name", show: satellite },
});
