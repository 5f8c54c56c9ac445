"""Ways to look at a page in the browser."""

from pathlib import Path
from urllib.parse import unquote, urlparse

PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}

_CUT_OFF = """() => {
  const cells = [...document.querySelectorAll("td, .tile > *, h1")].filter((cell) => {
    const { left, right } = cell.getBoundingClientRect();
    return left < 0 || right > document.documentElement.clientWidth || cell.scrollWidth > cell.clientWidth + 1;
  });
  const axes = Object.values(window.Chart?.instances ?? {}).filter(({ canvas, scales: { y } }) =>
    canvas.offsetWidth && y._getLabelSizes().widest.width > y.right);
  return [...cells.map((cell) => cell.textContent), ...axes.map((chart) => chart.canvas.id)];
}"""  # noqa: E501


def column(page, table, key):
    """The texts of a column's cells."""
    place = page.evaluate(f"document.querySelector('#{table} th[data-key={key}]').cellIndex")
    return page.locator(f"#{table} tbody td:nth-child({place + 1})").all_text_contents()


def drawn(page, chart):
    script = "id => Chart.getChart(id).data.datasets.map(set => [set.label, set.data])"
    return dict(page.evaluate(script, chart))


def axis(page, chart):
    return page.evaluate("id => ['min', 'max'].map(end => Chart.getChart(id).scales.y[end])", chart)


def target(link):
    return Path(unquote(urlparse(link.evaluate("link => link.href")).path))


def follow(page, selector):
    with page.expect_navigation():
        page.click(selector)


def cut_off(page, width):
    """What cannot be read whole in a window of this width."""
    page.set_viewport_size({"width": width, "height": 800})
    page.wait_for_function(f"() => document.documentElement.scrollWidth <= {width}")
    page.evaluate("() => new Promise(requestAnimationFrame).then(() => new Promise(setTimeout))")
    return page.evaluate(_CUT_OFF)
