// Fills the page, and shows the instance that the reader chooses.

const PHASES = {
  read: "reading", sat: "SAT", ipu: "IPU", bound: "lower bound", improve: "improving models",
  verify: "verifying", write: "writing",
};

function facts(row) {
  const known = (value, phrase) => (value === null || value === undefined ? [] : [phrase(value)]);
  const inUnits = (value) => `${digits(value, 2)} ${row.unit ?? ""}`;
  const own = (text) => cost(ownSign(text, row));
  return [
    status(row.status, row),
    ...known(row.error, String),
    ...known(row.summary, String),
    ...known(row.shortfall_bound || null, (value) => `at least ${digits(value, 2)} min of shortfall`),
    ...known(row.value_bound, (value) => (row.unit === "price" ? `price at least ${digits(value, 2)}` : `at most ${inUnits(value)} possible`)),
    ...(isScenario(row) ? [] : [
      ...known(row.sense ? null : row.cost, (value) => `cost ${cost(value)}`),
      ...known(row.lower_bound, (value) => `${isMaximised(row) ? "upper" : "lower"} bound ${own(value)}`),
      ...known(row.best_known, (value) => `best known ${own(value)}`),
      ...known(row.previous_cost, (value) => `last run ${own(value)}`),
    ]),
    ...known(row.found_by, (part) => `found by ${finder(part, row)}`),
    ...known(row.reused_from, (run) => `from run ${run}`),
    `${digits(row.iterations, 0)} iterations in ${seconds(row.seconds)}`,
    ...known(row.peak_memory, (bytes) => `${digits(bytes / 1e6, 0)} MB`),
    ...known(row.solution, (path) => fileLink(path, row.sense && row.cost === null ? "rows in conflict" : "solution")),
    ...known(row.timeline, (path) => fileLink(path, "timeline")),
  ];
}

function drawPhases(row) {
  const spent = Object.entries(PHASES).map(([phase, label]) => [phase, label, row[`${phase}_seconds`] ?? 0]);
  spent.push(["other", "other", row.seconds - spent.reduce((sum, [, , time]) => sum + time, 0)]);
  const shown = spent.filter(([, , time]) => time >= 0.0005);
  const root = document.getElementById("phases");
  root.hidden = !shown.length;
  root.querySelector(".bar").replaceChildren(...shown.map(([phase, , time]) =>
    element("i", { className: phase, style: `flex-grow: ${1e4 * time}` })));
  root.querySelector(".legend").replaceChildren(...shown.map(([phase, label, time]) =>
    element("li", {}, element("i", { className: phase }), element("b", {}, seconds(time)), ` ${label}`)));
}

function showInstance(row) {
  document.getElementById("chosen").textContent = row.instance;
  document.getElementById("facts").replaceChildren(...facts(row).flatMap((fact) => [" · ", fact]).slice(1));
  drawCurve(row);
  drawPhases(row);
}

const instances = rowsOf("instances");
const byName = new Map(instances.map((row) => [row.instance, row]));

for (const root of document.querySelectorAll(".table")) {
  new Table(root, root.id === "instances" ? [...instances] : rowsOf(root.id));
}
if (document.getElementById("trend-quality")) drawTrends(rowsOf("trend"));
if (document.getElementById("scenario")) offerScenarios(document.getElementById("scenario"), rowsOf("scenario_trend"));
if (instances.length) showInstance(instances.find((row) => row.curve && row.cost) ?? instances[0]);

document.addEventListener("click", ({ target }) => {
  const row = byName.get(target.dataset.instance);
  if (!row) return;
  showInstance(row);
  document.getElementById("convergence").scrollIntoView();
});
