// The keyboard: from mark to mark along a row, and from row to row.

const inOrder = (row) => [...layout().rows[row].marks].sort((a, b) => a.start - b.start);
const nearest = (marks, time) => marks.reduce((a, b) => (Math.abs(b.start - time) < Math.abs(a.start - time) ? b : a));

// The mark nearest in time, of the first row from here on that has any.
function firstFrom(row, step, time) {
  const { rows } = layout();
  while (rows[row] && !rows[row].marks.length) row += step;
  return rows[row] && nearest(rows[row].marks, time);
}

function neighbour(key) {
  if (!chosen || !layout().rows[rowOf(chosen)]?.marks.includes(chosen)) {
    return firstFrom(Math.ceil(scroller.scrollTop / frame.pitch), 1, view.from) ?? firstFrom(0, 1, view.from);
  }
  const row = rowOf(chosen), marks = inOrder(row), place = marks.indexOf(chosen);
  return {
    ArrowLeft: marks[place - 1], ArrowRight: marks[place + 1], Home: marks[0], End: marks.at(-1),
    ArrowUp: firstFrom(row - 1, -1, chosen.start), ArrowDown: firstFrom(row + 1, 1, chosen.start),
  }[key] ?? chosen;
}

canvas.onkeydown = (event) => {
  const { key } = event, factor = { "+": 0.5, "=": 0.5, "-": 2 }[key];
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  if (/^(Arrow|Home|End)/.test(key)) {
    const mark = neighbour(key);
    if (mark) choose(mark);
  } else if (factor) {
    zoom(factor, chosen ? clamp(chosen.start, view.from, view.from + view.span) : undefined);
    tellChosen();
  } else if (key === "Enter" && chosen) {
    zoomTo(chosen);
  } else if (key === "Escape") {
    chosen = null;
    change({});
  } else {
    return;
  }
  event.preventDefault();
};
canvas.onblur = hideTip;
