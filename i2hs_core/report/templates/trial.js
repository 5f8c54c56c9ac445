// A trial's tables, and its curves of quality.

const ranged = (show) => (value, row, key) => {
  const [low, high] = ["low", "high"].map((end) => row[`${key}_${end}`]);
  return [show(value), { text: ` (${show(low)} to ${high === null ? "∞" : show(high)})`, tone: "quiet" }];
};

Object.assign(FORMATS, {
  machine: { kind: "name", show: (name, row) => (row.control ? `${name} (control)` : name) },
  chance: { kind: "number", show: ranged(percent) },
  tts: { kind: "number", show: ranged(seconds) },
});

function drawCurves(id, rows, key, label) {
  const machines = [...new Map(rows.map((row) => [row.backend, row.control]))].sort(([a, one], [b, other]) => one - other || a.localeCompare(b));
  const places = [...new Set(rows.map((row) => row[key]))].sort((a, b) => a - b);
  const datasets = machines.map(([name, control], place) => {
    const quality = (at) => rows.find((row) => row.backend === name && row[key] === at)?.quality;
    const look = { clip: false, pointRadius: 3, borderDash: control ? [5, 4] : [] };
    const tone = { greedy: "ink", random: "grey" }[name] ?? TONES[place % TONES.length];
    return series(name, tone, places.map((at) => 100 * quality(at)), look);
  });
  drawChart(id, {
    type: "line",
    data: { labels: places.map(label), datasets },
    options: {
      interaction: { mode: "index", intersect: false },
      plugins: { legend: { labels: { usePointStyle: true } } },
      scales: { x: { offset: true }, y: { min: 0, max: 100, ticks: { callback: (value) => `${value} %` } } },
    },
  });
}

const tables = fillTables(), results = rowsOf("kinds");

function show() {
  const kind = byId("kind").value, time = Number(byId("seconds").value);
  const ofKind = results.filter((row) => row.kind === kind);
  tables.kinds.fill(ofKind.filter((row) => row.seconds === time));
  drawCurves("by-time", ofKind, "seconds", seconds);
  drawCurves("by-size", rowsOf("sizes").filter((row) => row.seconds === time), "up_to_bits", (bits) => `up to ${digits(bits, 0)}`);
}

for (const [key, label] of [["kind", String], ["seconds", seconds]]) {
  const choice = byId(key);
  choice.append(...[...new Set(results.map((row) => row[key]))].map((value) => new Option(label(value), value)));
  choice.value = choices[key] ?? choice.value;
  choice.onchange = () => {
    remember(key, choice.value);
    show();
  };
}
show();
