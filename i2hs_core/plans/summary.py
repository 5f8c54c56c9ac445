"""A plan's summary, and how far from the best possible it can at most be."""

import math
from decimal import Context, Decimal
from fractions import Fraction

from i2hs_core.plans.plan import Plan
from i2hs_core.problem.weights import Cost

# More than any sum of the numbers that a table may hold.
_DIGITS = 400


def figures(plan: Plan) -> list[tuple[str, str]]:
    return [*outcome(plan), *reading(plan)]


def outcome(plan: Plan) -> list[tuple[str, str]]:
    return [*plan.figures, *(plan.quality or [("Quality", quality(plan))])]


def reading(plan: Plan) -> list[tuple[str, str]]:
    doubts = (("Urgent" if doubt in plan.urgent else "Doubt", doubt) for doubt in plan.doubts)
    return [*plan.understood, *doubts]


def quality(plan: Plan) -> str:
    caveat = f" {plan.bound_caveat}" if plan.bound_caveat else ""
    if plan.bound is None:
        return "no bound on the best possible was found in the time"
    if plan.value >= plan.bound:
        return f"optimal: no plan{caveat} is better"
    bound = math.ceil(plan.bound * 100) / 100 if isinstance(plan.bound, float) else plan.bound
    more = f"more than {amount(bound)} {plan.unit}"
    if plan.unit in ("priority", "profit"):
        more = f"a {plan.unit} above {amount(bound)}"
    return at_most(plan.value, plan.bound, "below the best") + f"no plan{caveat} has {more}"


def at_most(value: Cost | Fraction | float, bound: Cost | Fraction | float, words: str) -> str:
    """Such as "at most 2.5 % below the best: ", or nothing where the bound says next to nothing."""
    least, most = sorted((Fraction(value), Fraction(bound)))
    share = gap_percent(float(1 - least / most))
    return f"at most {share:g} % {words}: " if share < 100 else ""


def gap_percent(share: float) -> float:
    """Rounded up, so that "at most" stays true."""
    return max(math.ceil(round(10_000 * share, 6)), share > 0) / 100


def outwards(bound: float, value: float | None) -> float:
    """To two decimals, away from the value that it bounds, so that it stays true."""
    if value is None or bound == value:
        return bound
    return (math.floor if bound < value else math.ceil)(round(100 * bound, 6)) / 100


def with_unit(number: Cost | float, unit: str, sign: str = "") -> str:
    text = sign + amount(number)
    return f"{text} {unit}" if unit in ("h", "GB", "contacts") else f"{unit} {text}"


def minutes(shortfall: float) -> str:
    """A shortfall of a few milliseconds must not read as none."""
    return f"{amount(max(shortfall, 0.01) if shortfall else 0.0)} min"


def amount(number: Cost | Fraction | float) -> str:
    """A number for reading: a float to two decimals, and an exact one in full."""
    if isinstance(number, Fraction):
        number = Context(prec=_DIGITS).divide(number.numerator, number.denominator)
    text = f"{number:,.2f}" if isinstance(number, float) else f"{Decimal(number):,f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
