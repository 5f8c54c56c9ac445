// Fills the page.

const trend = rowsOf("trend");
const unseen = (row) => [row.family, row.kind, row.error, row.summary, ...(row.tags ?? []), row.regression && "regression"];
const tables = fillTables({
  instances: [instances, unseen],
  plans: [rowsOf("plans").map((row) => ({ ...row, outcome: true }))],
  providers: [rowsOf("providers").map((row) => ({ ...row, title: row.provider || "(none named)" }))],
  trend: [trend.toReversed()],
  nights: [[]],
});

const earlier = DATA.reports.findLast((run) => run !== DATA.run);
byId("ways").append(...nodesOf([
  earlier && reportLink(earlier, "‹ The run before"),
  !location.pathname.endsWith("/latest.html") && fileLink("reports/latest.html", "Latest report"),
]));
if (byId("trend-quality")) drawTrends(trend);
if (byId("scenario")) offerScenarios(byId("scenario"), rowsOf("scenario_trend"), tables.nights);
if (instances.length) showInstance(byName.get(choices.instance) ?? instances.find((row) => row.curve && row.cost) ?? instances[0]);
for (const button of document.querySelectorAll("[data-instance]")) {
  button.onclick = () => byName.has(button.dataset.instance) && goToInstance(button.dataset.instance);
}
