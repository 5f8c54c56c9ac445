// How one instance's search went, in its own units.

const STEPS = { yAxisID: "y", showLine: true, stepped: "before", pointRadius: 1.5 };
const CALL_KINDS = [["Local IPU call", "violet"], ["Cloud IPU call", "amber"], ["Failed call", "red"]];
const UNIT_NAMES = { h: "Hours", GB: "Gigabytes sent" };
// A zoom must leave less than this share of the axis, or it is not offered.
const WORTHWHILE_ZOOM = 0.75;
const PHASES = {
  read: "reading", sat: "SAT", ipu: "IPU", bound: "bounding", improve: "improving answers",
  verify: "verifying", write: "writing",
};

// By canvas, what is drawn: the answer's name, whether more is better, and the two lines.
function curvesOf(row) {
  const end = Math.max(row.seconds, row.curve.at(-1)[0]);
  const line = (column, last = row.curve.at(-1)[column]) => [...row.curve.map((point) => [point[0], point[column]]), [end, last]]
    .filter(([, y]) => y !== null)
    .map(([x, y]) => ({ x, y: Number(y) }));
  const curve = isPlan(row)
    ? { name: UNIT_NAMES[row.unit] ?? capital(row.unit), rises: row.unit !== "price", last: [] }
    : { name: row.sense ? "Objective" : "Cost", rises: isMaximised(row), last: [ownSign(row.cost, row), ownSign(row.lower_bound, row)] };
  const shortfall = { name: "Shortfall, min", rises: false, end, answers: line(3), bounds: line(4) };
  return {
    "shortfall-curve": row.curve.some((point) => point[3] > 0) ? shortfall : null,
    curve: { ...curve, end, answers: line(1, curve.last[0]), bounds: line(2, curve.last[1]) },
  };
}

// A poor first answer or bound flattens the rest of a chart, so the reader can look at the end alone.
function nearTheEnd({ answers, bounds }) {
  const values = [...answers, ...bounds].map((point) => point.y);
  const ends = [answers, bounds].flatMap((line) => line.at(-1)?.y ?? []);
  const [low, high, least, most] = [Math.min(...ends), Math.max(...ends), Math.min(...values), Math.max(...values)];
  const lastStep = Math.min(...values.map((value) => Math.abs(value - low) || Infinity));
  const margin = high > low ? (high - low) / 4 : Math.min(1.5 * lastStep, (most - least) / 4);
  const range = { min: Math.max(low - margin, least - margin / 5), max: Math.min(high + margin, most + margin / 5) };
  return answers.length && range.max - range.min < WORTHWHILE_ZOOM * (most - least) ? range : null;
}

function callSeries(row) {
  return CALL_KINDS.map(([label, tone], kind) => {
    const marks = (row.marks ?? []).filter((mark) => mark[1] === kind);
    return series(label, tone, marks.map(([x, , calls]) => ({ x, y: kind + 0.5, calls })), {
      yAxisID: "calls", showLine: false, pointStyle: "line", rotation: 90, pointRadius: 5,
    });
  });
}

function drawCurve(id, { name, rises, end, answers, bounds }, calls, range) {
  const label = ({ dataset, raw }) => (raw.calls
    ? `${dataset.label} at ${seconds(raw.x)}${raw.calls > 1 ? `, and ${raw.calls - 1} more after it` : ""}`
    : `${dataset.label} ${digits(raw.y, 6)} at ${seconds(raw.x)}`);
  const bound = series(rises ? "Upper bound" : "Lower bound", "green", bounds, STEPS);
  drawChart(id, {
    type: "scatter",
    data: { datasets: [series(name, "blue", answers, STEPS), bound, ...calls].filter((line) => line.data.length) },
    options: {
      interaction: { mode: "nearest", intersect: false },
      plugins: { tooltip: { callbacks: { label } } },
      scales: {
        x: { min: 0, max: end, title: { display: true, text: "Seconds" }, ticks: { includeBounds: false, maxRotation: 0 } },
        calls: { type: "linear", position: "left", stack: "both", stackWeight: 1, min: 0, max: 3.5, ticks: { display: false }, grid: { display: false } },
        y: { position: "left", stack: "both", stackWeight: 6, ticks: { includeBounds: false }, ...range },
      },
    },
  });
}

function drawCurves(row) {
  byId("search").hidden = !row.curve;
  if (!row.curve) return;
  const zoom = byId("zoom"), curves = Object.entries(curvesOf(row));
  byId("searched").hidden = !isPlan(row) || amount(row.curve.at(-1)[1]) === amount(row.value);
  zoom.checked = Boolean(choices.zoom);
  zoom.parentNode.hidden = !curves.some(([, curve]) => curve && nearTheEnd(curve));
  zoom.onchange = () => {
    remember("zoom", zoom.checked);
    drawCurves(row);
  };
  for (const [id, curve] of curves) byId(id).closest("figure").hidden = !curve;
  for (const [id, curve] of curves) {
    if (curve) drawCurve(id, curve, callSeries(row), zoom.checked ? nearTheEnd(curve) : null);
  }
}

function facts(row) {
  const known = (value, phrase) => value !== null && phrase(value);
  const own = (cost) => exact(ownSign(cost, row));
  return [
    status(row.status, row),
    row.error,
    ...(isPlan(row) ? [row.answer.replace("\n", ", "), known(row.bound, (bound) => `bound: ${bound.replace("\n", ", ")}`)] : [
      row.summary ?? known(row.answer, (cost) => `cost ${cost}`),
      known(row.lower_bound, (cost) => `${isMaximised(row) ? "upper" : "lower"} bound ${own(cost)}`),
    ]),
    ...(isPlan(row) || row.kind === "scenario" ? [] : [
      known(row.best_known, (cost) => `best known ${own(cost)}`),
      known(row.previous_cost, (cost) => `last run ${own(cost)}`),
    ]),
    known(row.found_by, (part) => `found by ${finder(part, row)}`),
    known(row.reused_from, (run) => ["from ", reportLink(run, `run ${run}`)]),
    `${digits(row.iterations, 0)} iterations in ${seconds(row.seconds)}`,
    known(row.peak_memory, (bytes) => `${digits(bytes / 1e6, 0)} MB`),
    known(row.solution, (path) => fileLink(path, row.sense && row.cost === null ? "rows in conflict" : "solution")),
    known(row.timeline, (path) => fileLink(path, "timeline")),
  ];
}

function drawPhases(row) {
  const spent = Object.entries(PHASES).map(([phase, label]) => [phase, label, row[`${phase}_seconds`] ?? 0]);
  spent.push(["other", "other", row.seconds - spent.reduce((sum, [, , time]) => sum + time, 0)]);
  const shown = spent.filter(([, , time]) => time >= 0.0005), root = byId("phases");
  root.hidden = !shown.length;
  root.querySelector(".bar").replaceChildren(...shown.map(([phase, , time]) =>
    element("i", { className: phase, style: `flex-grow: ${1e4 * time}` })));
  root.querySelector(".legend").replaceChildren(...shown.map(([phase, label, time]) =>
    element("li", {}, element("i", { className: phase }), element("b", {}, seconds(time)), ` ${label}`)));
}

function showInstance(row) {
  byId("chosen").textContent = row.instance;
  byId("facts").replaceChildren(...nodesOf(joined(facts(row))));
  drawCurves(row);
  drawPhases(row);
}

function goToInstance(name) {
  remember("instance", name);
  showInstance(byName.get(name));
  byId("convergence").scrollIntoView();
}
