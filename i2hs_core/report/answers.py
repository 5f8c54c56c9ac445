"""A result in its own units. Only a formula's cost is for reading: a plan's is what it forgoes."""

from decimal import Decimal

from i2hs_core.plans.summary import amount, gap_percent, minutes, outwards, with_unit
from i2hs_core.report.figures import Row


def in_own_units(row: Row) -> dict[str, str | None]:
    """A row of `results` as the texts of its answer, its bound and the gap between them."""
    is_plan = row["unit"] is not None
    answer, bound, gap = _of_plan(row) if is_plan else _of_formula(row)
    share = row["relative_gap"]
    # A bound of 0 says nothing, and "100 %" would sound as if it did.
    percent = None if share is None or share >= 1 else f"{gap_percent(share):g} %"
    return {"answer": answer, "bound": bound, "gap_text": gap, "gap_percent": percent}


def _of_formula(row: Row) -> tuple[str | None, str | None, str | None]:
    is_max = row["sense"] == "max"

    def own(cost: str | None, prefix: str) -> str | None:
        if cost is None:
            return None
        number = Decimal(cost)
        return prefix + amount(number.copy_negate() if is_max and number else number)

    return (
        own(row["cost_text"], "max " if is_max else ""),
        own(row["lower_bound_text"], "≤ " if is_max else "≥ "),
        None if row["gap"] is None else amount(row["gap"]),
    )


def _of_plan(row: Row) -> tuple[str, str | None, str | None]:
    """A scenario's gap is that of its shortfall until this is proved, as on its timeline."""
    value, best, unit = row["value"], row["value_bound"], row["unit"]
    sign, price = "≥ " if unit == "price" else "≤ ", row["contacts_price"]
    if unit == "price" and price is not None and amount(float(price)) != amount(value):
        unit = "outlay"
    answer, bounds, gap = with_unit(value, unit), [], None
    if best is not None:
        bounds = [with_unit(outwards(best, value), unit, sign)]
        gap = amount(abs(value - best))
    if shortfall := row["shortfall"]:
        least = row["shortfall_bound"]
        answer = f"{minutes(shortfall)} short\n{answer}"
        bounds.insert(0, f"≥ {minutes(outwards(least, shortfall))} short")
        gap = f"{minutes(shortfall - least)} short" if shortfall > least else gap
    return answer, "\n".join(bounds) or None, gap
