// What every page needs: its data, its colours, and a memory of what the reader chose.

const byId = (id) => document.getElementById(id);
const DATA = JSON.parse(byId("data").textContent);

function rowsOf(name) {
  const columns = Object.entries(DATA.tables[name]);
  return (columns[0]?.[1] ?? []).map((_, index) => {
    const row = {};
    for (const [key, values] of columns) row[key] = values[index];
    return row;
  });
}

// Users' text enters a page as text nodes only, never as markup.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const addressOf = (root, path) => `${root}/${path.split("/").map(encodeURIComponent).join("/")}`;

const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
const onNewColours = (redraw) => matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);

// Choices live in the page's entry of the history, so that going back finds the page as it was left.
const choices = { ...history.state };

function remember(name, value) {
  choices[name] = value;
  try {
    history.replaceState(choices, "");
  } catch {
    // Safari allows only so many a minute.
  }
}

addEventListener("hashchange", () => history.replaceState(choices, ""));
