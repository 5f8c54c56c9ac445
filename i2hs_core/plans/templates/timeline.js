// Fills the page: its links, buttons, legend and tables.

// Going to a time shows this much around it, unless less is in view.
const JUMP_SPAN = DATA.steps ? 40 : 6 * 3600;

// In a store the page lies in solutions/RUN/FOLDER, and a copy of the newest in plans/FOLDER.
function linkToStore({ run_id: run, folder, what_if: isWhatIf }) {
  const depth = folder.split("/").length, above = location.pathname.split("/").at(-2 - depth);
  const isNewest = above === "plans";
  byId("night").textContent = ` · run ${run}`;
  if (!isNewest && !above?.startsWith(run)) return;
  const store = Array(depth + (isNewest ? 1 : 2)).fill("..").join("/");
  const ways = [
    ["Report of this run", `reports/${run}.html`],
    ["Latest report", "reports/latest.html"],
    ...(isNewest || isWhatIf ? [] : [["Newest plan", `plans/${folder}/plan.timeline.html`]]),
  ];
  byId("ways").append(...nodesOf(ways.map(([text, path]) => ({ text, href: addressOf(store, path) }))));
}

function offerJump(field) {
  const jump = (time) => Number.isNaN(time) || centre(time, Math.min(view.span, JUMP_SPAN));
  if (DATA.steps) {
    for (const step of DATA.steps) field.add(new Option(step));
    field.onchange = () => jump(field.selectedIndex + 0.5);
    return;
  }
  const local = (time) => stamp(time).slice(0, 16).replace(" ", "T");
  Object.assign(field, { min: local(whole.from), max: local(whole.to), value: local(view.from) });
  field.onchange = () => jump(field.valueAsNumber / 1000);
  byId("now").hidden = !isUnderWay();
  byId("now").onclick = () => jump(Date.now() / 1000);
}

function offerOwners(legend) {
  const pick = (name) => {
    for (const button of legend.children) button.ariaPressed = button.textContent === name;
    change({ picked: name });
  };
  for (const name of [...DATA.owners].sort(alphabet.compare)) {
    const swatch = element("i", { style: `background: ${OWNER_COLOURS.get(name)}` });
    const onclick = () => pick(view.picked === name ? null : name);
    legend.append(element("button", { onclick, ariaPressed: view.picked === name }, swatch, name));
  }
}

const shownOnTimeline = (text, mark) => (inPlan(mark) ? { text, title: "Show it on the timeline", onclick: () => zoomTo(mark) } : text);
Object.assign(FORMATS, {
  contact: { kind: "name", show: shownOnTimeline },
  need: { kind: "words", show: shownOnTimeline },
  reason: { kind: "prose", show: (text) => text.replaceAll("; ", "\n") },
});

const ACTIONS = {
  "by-lane": () => change({ by: "lane" }),
  "by-owner": () => change({ by: "owner" }),
  "by-scope": () => change({ by: "scope" }),
  "by-recorder": () => change({ by: "recorder" }),
  earlier: () => change({ from: view.from - view.span / 2 }),
  later: () => change({ from: view.from + view.span / 2 }),
  in: () => zoom(0.5),
  out: () => zoom(2),
  all: () => change({ from: whole.from, span: whole.span }),
};
for (const id in ACTIONS) byId(id).onclick = ACTIONS[id];
for (const by of ["scope", "recorder"]) byId(`by-${by}`).hidden = !LAYOUTS[by].rows.length;

// A phone resizes the window as it scrolls, and that must not take a tip away.
function refresh() {
  const wasTelling = !tip.hidden;
  change({ by: view.by });
  if (wasTelling) tellChosen();
}

if (DATA.home) linkToStore(DATA.home);
offerJump(byId("jump"));
offerOwners(byId("legend"));
const tables = fillTables({ contacts: [contacts], reasons: gaps.length ? [gaps] : undefined });
scroller.onscroll = () => {
  draw();
  tellChosen();
};
addEventListener("scroll", () => tip.hidden || tellChosen());
addEventListener("resize", refresh);
onNewColours(() => {
  paints = mixPaints();
  refresh();
});
refresh();
// The report links to a satellite at risk by its name.
const worst = !history.state && gaps.find((gap) => `#${encodeURIComponent(gap.owner)}` === location.hash);
if (worst) {
  tables.reasons.choose({ query: worst.owner });
  change({ by: "owner" });
  byId("timeline").scrollIntoView();
  choose(worst);
}
