// Run by run: the catalog's trends, and a scenario's price, shortfall and use of antennas.

function drawByRun(id, runs, type, datasets, y) {
  const days = runs.map((run) => day(run.started_at).slice(4));
  const isDaily = new Set(days).size === days.length;
  const labels = runs.map((run, place) => (isDaily ? days[place] : [days[place], stamp(run.started_at).slice(11, 16)]));
  drawChart(id, {
    type,
    data: { labels, datasets },
    options: {
      interaction: { mode: "index", intersect: false },
      plugins: { legend: { display: datasets.length > 1 || !byId(id).closest("figure").querySelector("figcaption") } },
      scales: {
        x: { offset: true, grid: { display: false }, ticks: { maxRotation: 0, maxTicksLimit: 6 } },
        y: { beginAtZero: true, ...y, ticks: { maxTicksLimit: 6, ...y?.ticks } },
      },
    },
  });
}

const IN_PERCENT = { ticks: { callback: (value) => `${digits(value, 2)} %` } };

function drawTrends(runs) {
  const of = (key, scale = 1) => runs.map((run) => (run[key] === null ? null : scale * run[key]));
  const draw = (id, ...chart) => drawByRun(id, runs, ...chart);
  draw("trend-quality", "line", [
    series("Optimal", "green", of("share_optimal", 100), { clip: false }),
    ...(instances.every(isPlan) ? [] : [series("Within 10", "blue", of("share_within_10", 100), { clip: false })]),
    series("Mean gap", "amber", of("mean_relative_gap", 100), { clip: false }),
  ], { suggestedMax: 100, ...IN_PERCENT });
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

function drawNights(nights) {
  const held = (night, station) => night.shares_held[night.stations.indexOf(station)] ?? null;
  const last = nights.at(-1);
  const busiest = [...last.stations].sort((a, b) => held(last, b) - held(last, a)).slice(0, TONES.length);
  const use = (station) => nights.map((night) => held(night, station)).map((share) => share && 100 * share);
  drawByRun("night-price", nights, "bar", [series("Price", "blue", nights.map((night) => Number(night.price)))]);
  drawByRun("night-shortfall", nights, "bar", [series("Shortfall, min", "red", nights.map((night) => night.shortfall))], { suggestedMax: 1 });
  drawByRun("night-antennas", nights, "line", busiest.map((station, place) => series(station, TONES[place], use(station))), IN_PERCENT);
}

function offerScenarios(choice, rows, table) {
  const names = [...new Set(rows.map((row) => row.instance))];
  const show = (name) => {
    const nights = rows.filter((row) => row.instance === name);
    drawNights(nights);
    table.fill(nights.toReversed());
  };
  choice.append(...names.map((name) => new Option(name, name)));
  choice.value = names.includes(choices.scenario) ? choices.scenario : names[0];
  choice.onchange = () => {
    remember("scenario", choice.value);
    show(choice.value);
  };
  show(choice.value);
}
