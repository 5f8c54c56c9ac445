// Tables that sort and filter by what they show. Only one page of rows is ever in the document.

const alphabet = new Intl.Collator("en", { numeric: true });
const plainly = (text) => text.toLowerCase().replace(/(?<=\d),(?=\d)/g, "").replace(/\s+/g, " ");

// Doubles decide first. Costs that they cannot tell apart are compared digit by digit.
function compareNumbers(a, b) {
  if (a === b) return 0;
  return Number(a) - Number(b) || Math.sign(a) * alphabet.compare(String(a), String(b));
}

const compareLists = (a, b) => a.reduce((sign, each, place) => sign || compareNumbers(each, b[place]), 0);

class Column {
  constructor(heading) {
    const { key, format } = heading.dataset;
    Object.assign(this, { heading, key, title: heading.textContent }, FORMATS[format]);
    heading.className = this.kind;
    if (this.kind === "number") this.order ??= (value) => [value];
    if (this.kind === "time") this.order ??= (time) => [dateOf(time).getTime()];
  }

  cell(row) {
    return (row[this.key] ?? "") === "" ? null : this.show(row[this.key], row, this.key);
  }

  // Empty cells come last, either way.
  sorted(rows, sign) {
    const compare = this.order ? compareLists : alphabet.compare;
    const filled = [], empty = [];
    for (const row of rows) {
      const cell = this.cell(row);
      if (cell === null) empty.push(row);
      else filled.push([this.order?.(row[this.key], row, this.key) ?? plainly(textOf(cell)), row]);
    }
    return [...filled.sort(([a], [b]) => sign * compare(a, b)).map(([, row]) => row), ...empty];
  }
}

class Table {
  // `unseen(row)` lists words that the filter should find though no cell shows them.
  constructor(root, rows, unseen = () => []) {
    Object.assign(this, { root, unseen, texts: new Map(), pageRows: Number(root.dataset.pageRows) });
    this.columns = [...root.querySelectorAll("th")].map((heading) => new Column(heading));
    this.named = this.columns.filter((column) => column.kind === "name");
    this.search = root.querySelector("input");
    this.steps = [...root.querySelectorAll("[data-step]")];
    for (const step of this.steps) step.onclick = () => this.choose({ page: this.state.page + Number(step.dataset.step) });
    this.search.oninput = () => this.choose({ query: this.search.value, page: 0 });
    this.columns.forEach(({ heading }, by) => {
      heading.onclick = () => this.choose({ by, sign: this.state.by === by ? -this.state.sign : 1, page: 0 });
    });
    this.fill(rows);
    addEventListener("resize", () => this.fit());
  }

  fill(rows) {
    const isPaged = rows.length > this.pageRows, isShort = rows.length <= (this.search.hidden ? this.pageRows : 1);
    Object.assign(this, { rows, names: null, state: null });
    this.root.classList.toggle("short", isShort);
    this.root.querySelector(".controls").hidden = isShort;
    for (const step of this.steps) step.hidden = !isPaged;
    this.update({ query: "", by: null, sign: 1, page: 0, ...choices[this.root.id] });
  }

  choose(changes) {
    this.update({ ...this.state, ...changes });
    remember(this.root.id, this.state);
  }

  update(state) {
    const { query, by, sign } = state, column = this.columns[by];
    if (by !== this.state?.by || sign !== this.state.sign) this.sorted = column?.sorted(this.rows, sign) ?? this.rows;
    for (const { heading } of this.columns) {
      heading.ariaSort = heading !== column?.heading ? null : sign > 0 ? "ascending" : "descending";
    }
    if (this.search.value !== query) this.search.value = query;
    const found = query.trim() ? this.sorted.filter(this.filter(query)) : this.sorted;
    this.state = { ...state, page: state.page * this.pageRows < found.length ? state.page : 0 };
    this.show(found, this.state.page * this.pageRows);
  }

  // A whole name asks for its own rows, and not for those that mention it. Other words may be anywhere.
  filter(query) {
    const namesOf = (row) => this.named.map((column) => plainly(String(row[column.key] ?? "")));
    this.names ??= [...new Set(this.rows.flatMap(namesOf))].filter(Boolean).sort((a, b) => b.length - a.length);
    let rest = ` ${plainly(query)} `;
    const names = [];
    for (const name of this.names) {
      if (rest.includes(` ${name} `)) names.push(name);
      rest = rest.replace(` ${name} `, " ");
    }
    const words = rest.split(" ").filter(Boolean);
    return (row) => names.every((name) => namesOf(row).includes(name)) && words.every((word) => this.text(row).includes(word));
  }

  text(row) {
    if (!this.texts.has(row)) {
      const shown = this.columns.map((column) => textOf(column.cell(row)));
      this.texts.set(row, plainly([...shown, ...this.unseen(row).filter(Boolean)].join(" ")));
    }
    return this.texts.get(row);
  }

  show(found, first) {
    const rows = found.slice(first, first + this.pageRows);
    this.root.querySelector("tbody").replaceChildren(...rows.map((row) => this.line(row)));
    this.root.querySelector(".count").textContent = rows.length
      ? `${digits(first + 1, 0)}–${digits(first + rows.length, 0)} of ${digits(found.length, 0)}`
      : "no rows";
    this.steps[0].disabled = first === 0;
    this.steps[1].disabled = first + this.pageRows >= found.length;
    this.fit();
  }

  line(row) {
    return element("tr", {}, ...this.columns.map((column) => {
      const cell = column.cell(row);
      const made = element("td", { className: column.kind + (cell === null ? " missing" : "") }, ...nodesOf(cell ?? MISSING));
      made.dataset.heading = column.title;
      return made;
    }));
  }

  fit() {
    this.root.classList.remove("stacked");
    this.root.classList.toggle("stacked", this.root.querySelector("table").offsetWidth > this.root.clientWidth + 1);
  }
}

// Each table gets the rows of its own name, unless `special` has [rows, unseen] for it.
function fillTables(special = {}) {
  const roots = [...document.querySelectorAll(".table")];
  return Object.fromEntries(roots.map((root) => [root.id, new Table(root, ...(special[root.id] ?? [rowsOf(root.id)]))]));
}
