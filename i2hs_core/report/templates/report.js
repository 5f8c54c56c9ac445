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
const whole = trend.findLast((run) => !run.partial && DATA.reports.includes(run.run_id));
byId("ways").append(...nodesOf([
  earlier && reportLink(earlier, "‹ The run before"),
  trend.at(-1).partial && whole && reportLink(whole.run_id, "The last whole run"),
  !location.pathname.endsWith("/latest.html") && fileLink("reports/latest.html", "Latest report"),
]));
byId("earlier")?.lastChild.append(...nodesOf(joined(rowsOf("earlier_changes").map((row) =>
  reportLink(row.run_id, `${digits(row.changes, 0)} for ${row.instance}, ${moment(row.started_at)}`)))));
if (byId("trend-quality")) drawTrends(trend.filter((run) => !run.partial));
if (byId("scenario")) offerScenarios(byId("scenario"), rowsOf("scenario_trend"), tables.nights);
if (instances.length) showInstance(byName.get(choices.instance) ?? instances.find((row) => row.curve && row.cost) ?? instances[0]);
for (const button of document.querySelectorAll("[data-instance]")) {
  button.onclick = () => byName.has(button.dataset.instance) && goToInstance(button.dataset.instance);
}
