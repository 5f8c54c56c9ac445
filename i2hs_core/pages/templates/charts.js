// Charts, drawn by Chart.js in the page's colours.

const TONES = ["blue", "green", "amber", "violet", "teal", "pink"];

function styleCharts() {
  Object.assign(Chart.defaults, {
    animation: false, maintainAspectRatio: false, locale: "en", color: colour("soft"), borderColor: colour("line"),
  });
  Chart.defaults.font.family = "system-ui, sans-serif";
  Object.assign(Chart.defaults.plugins.legend.labels, { boxWidth: 9, boxHeight: 9 });
}

function series(label, tone, data, more) {
  const paint = () => colour(tone);
  return { label, data, borderColor: paint, backgroundColor: paint, borderWidth: 2, pointRadius: 2, maxBarThickness: 48, ...more };
}

// It takes the place of the chart that the canvas has.
function drawChart(id, config) {
  Chart.getChart(id)?.destroy();
  return new Chart(id, config);
}

styleCharts();
onNewColours(() => {
  styleCharts();
  for (const { canvas, config } of Object.values(Chart.instances)) {
    for (const { ticks, grid, border, title } of Object.values(config.options.scales)) {
      ticks.color = title.color = colour("soft");
      grid.color = border.color = colour("line");
    }
    Chart.getChart(canvas).update();
  }
});
