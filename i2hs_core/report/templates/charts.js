// The charts, drawn by Chart.js.

const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();

Object.assign(Chart.defaults, {
  animation: false, maintainAspectRatio: false, locale: "en", color: colour("soft"), borderColor: colour("line"),
});
Chart.defaults.font.family = "system-ui, sans-serif";
Object.assign(Chart.defaults.plugins.legend.labels, { boxWidth: 9, boxHeight: 9 });

function series(label, tone, data, more) {
  return { label, data, borderColor: colour(tone), backgroundColor: colour(tone), borderWidth: 2, pointRadius: 2, ...more };
}

function drawByRun(id, runs, type, datasets, y) {
  const starts = runs.map((run) => run.started_at.slice(5, 16).replace("T", " "));
  const days = starts.map((start) => start.slice(0, 5));
  const labels = new Set(days).size === days.length ? days : starts;
  Chart.getChart(id)?.destroy();
  new Chart(id, {
    type,
    data: { labels, datasets },
    options: {
      interaction: { mode: "index", intersect: false },
      scales: {
        x: { grid: { display: false }, ticks: { maxRotation: 0, maxTicksLimit: 5 } },
        y: { beginAtZero: true, ...y },
      },
    },
  });
}

function drawTrends(runs) {
  const of = (key, scale = 1) => runs.map((run) => (run[key] === null ? null : scale * run[key]));
  const draw = (id, ...chart) => drawByRun(id, runs, ...chart);
  draw("trend-quality", "line", [
    series("Optimal", "green", of("share_optimal", 100), { clip: false }),
    series("Within 10", "blue", of("share_within_10", 100), { clip: false }),
    series("Mean gap", "amber", of("mean_relative_gap", 100), { clip: false }),
  ], { suggestedMax: 100, ticks: { callback: (value) => `${value} %` } });
  draw("trend-trouble", "bar", [
    series("No answer", "red", runs.map((run) => run.unknown + run.errors)),
    series("Regressions", "amber", of("regressions")),
  ], { ticks: { precision: 0 } });
  draw("trend-bill", "bar", [billSeries(runs)]);
}

// Money if a price is set, or else billed seconds, or else calls. Currencies do not share an axis.
function billSeries(runs) {
  const priced = runs.findLast((run) => run.price !== null);
  if (priced) {
    const prices = runs.map((run) => (run.currency === priced.currency ? run.price : null));
    return series(`IPU bill ${priced.currency ?? ""}`, "violet", prices);
  }
  const billed = runs.some((run) => run.billed_seconds);
  const values = runs.map((run) => (billed ? run.billed_seconds : run.ipu_calls));
  return series(billed ? "Billed IPU seconds" : "IPU calls", "violet", values);
}

const STEPS = { yAxisID: "y", showLine: true, stepped: true };
const CALL_KINDS = [["Local IPU call", "violet"], ["Cloud IPU call", "amber"], ["Failed call", "red"]];

// A first bound of 0 flattens the rest of the chart, so the reader can look at the end alone.
function nearTheEnd(row) {
  const last = Number(row.cost);
  const before = row.curve.findLast(([, value]) => value > last)?.[1] ?? last;
  const span = 3 * (Math.max(Number(row.gap), before - last) || 1);
  const [min, max] = [Number(row.lower_bound ?? last) - span, last + span];
  return isMaximised(row) ? { min: -max, max: -min } : { min, max };
}

function drawCurve(row) {
  Chart.getChart("curve")?.destroy();
  document.getElementById("search").hidden = !row.curve;
  if (!row.curve) return;
  const zoom = document.getElementById("zoom");
  document.getElementById("packed").hidden = !isScenario(row);
  zoom.disabled = row.cost === null;
  zoom.onchange = () => drawCurve(row);
  const range = zoom.checked && !zoom.disabled ? nearTheEnd(row) : {};
  const end = Math.max(row.seconds, row.curve.at(-1)[0]);
  const steps = (column, last) => [...row.curve.map((point) => [point[0], point[column]]), [end, last]]
    .filter(([, y]) => y !== null)
    .map(([x, y]) => ({ x, y: isMaximised(row) ? 0 - y : Number(y) }));
  const calls = CALL_KINDS.map(([label, tone], kind) => {
    const marks = (row.marks ?? []).filter((mark) => mark[1] === kind);
    return series(label, tone, marks.map(([x, , calls]) => ({ x, y: kind + 0.5, calls })), {
      yAxisID: "calls", showLine: false, pointStyle: "line", rotation: 90, pointRadius: 5,
    });
  });
  const label = ({ dataset, raw }) => (raw.calls
    ? `${dataset.label} at ${seconds(raw.x)}${raw.calls > 1 ? `, and ${raw.calls - 1} more after it` : ""}`
    : `${dataset.label} ${digits(raw.y, 6)} at ${seconds(raw.x)}`);
  new Chart("curve", {
    type: "scatter",
    data: {
      datasets: [
        series(row.sense ? "Objective" : "Cost", "blue", steps(1, row.cost), STEPS),
        series(isMaximised(row) ? "Upper bound" : "Lower bound", "green", steps(2, row.lower_bound), STEPS),
        ...calls.filter((marks) => marks.data.length),
      ],
    },
    options: {
      interaction: { mode: "nearest", intersect: false },
      plugins: { tooltip: { callbacks: { label } } },
      scales: {
        x: { min: 0, max: end, title: { display: true, text: "Seconds" }, ticks: { includeBounds: false } },
        calls: { type: "linear", position: "left", stack: "both", stackWeight: 1, min: 0, max: 3.5, ticks: { display: false }, grid: { display: false } },
        y: { position: "left", stack: "both", stackWeight: 6, ticks: { includeBounds: false }, ...range },
      },
    },
  });
}
