// Tables that sort and filter. Only one page of rows is ever in the document.

const PAGE_ROWS = 15;
const WORDY = new Set(["text", "message", "group", "instance", "status", "plan", "finder", "file", "changes", "origin"]);
const alphabet = new Intl.Collator("en", { numeric: true });

// Doubles decide first. Costs that they cannot tell apart are compared digit by digit.
function compareNumbers(a, b) {
  if (a === b) return 0;
  return Number(a) - Number(b) || Math.sign(a) * alphabet.compare(String(a), String(b));
}

function searchText(row) {
  const words = [row.instance, row.name, row.variable, row.grouped_by, row.status, row.family, row.kind, row.error,
    row.summary, row.found_by, row.found_by_backend, row.backend, row.cause, row.fault, ...(row.tags ?? []),
    row.regression && "regression", row.reused_from && "reused"];
  return words.filter(Boolean).join(" ").toLowerCase();
}

class Table {
  constructor(root, rows) {
    Object.assign(this, { root, rows, shown: rows, page: 0 });
    this.headings = [...root.querySelectorAll("th")];
    this.search = root.querySelector("input");
    this.steps = [...root.querySelectorAll("[data-step]")];
    root.querySelector(".controls").hidden = rows.length < 2 || root.id === "ipu_costs";
    for (const step of this.steps) step.hidden = rows.length <= PAGE_ROWS;
    this.search.oninput = () => this.filter();
    for (const heading of this.headings) heading.onclick = () => this.sort(heading);
    for (const step of this.steps) step.onclick = () => this.show(this.page + Number(step.dataset.step));
    this.show(0);
  }

  sort(heading) {
    const { key, format } = heading.dataset;
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    const compare = WORDY.has(format) ? alphabet.compare : compareNumbers;
    for (const other of this.headings) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const empty = (row) => row[key] === null;
    this.rows.sort((a, b) => (empty(a) || empty(b) ? empty(a) - empty(b) : sign * compare(a[key], b[key])));
    this.filter();
  }

  filter() {
    const words = this.search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const fits = (row) => words.every((word) => (row.searchText ??= searchText(row)).includes(word));
    this.shown = this.rows.filter(fits);
    this.show(0);
  }

  show(page) {
    this.page = page;
    const first = page * PAGE_ROWS;
    const rows = this.shown.slice(first, first + PAGE_ROWS);
    this.root.querySelector("tbody").replaceChildren(...rows.map((row) => this.line(row)));
    this.root.querySelector(".count").textContent = rows.length
      ? `${digits(first + 1, 0)}–${digits(first + rows.length, 0)} of ${digits(this.shown.length, 0)}`
      : "no rows";
    this.steps[0].disabled = page === 0;
    this.steps[1].disabled = first + PAGE_ROWS >= this.shown.length;
  }

  line(row) {
    const cells = this.headings.map(({ dataset: { key, format } }) =>
      element("td", { className: format }, row[key] === null ? MISSING : FORMATS[format](row[key], row, key)));
    return element("tr", {}, ...cells);
  }
}
