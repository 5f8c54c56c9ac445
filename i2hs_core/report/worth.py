"""Whether the bill was worth it: who found the answers, and what the cloud did for them."""

from i2hs_core.report.figures import Figures, Row
from i2hs_core.report.text import duration, money
from i2hs_core.words import counted

# A machine pays if its gain lasts on this share of the instances that had something to gain.
_PAYING_SHARE = 1 / 3


def finders(figures: Figures) -> str:
    shares = [
        f"{row['answers']:,} by {row['found_by'].replace('_', ' ')}"
        + (f" ({row['found_by_backend']})" if row["found_by_backend"] else "")
        for row in figures.finders
    ]
    return f"Final answers: {', '.join(shares)}." if shares else ""


def worth(figures: Figures) -> str:
    if remote := [costs for costs in figures.ipu_costs if costs["remote"]]:
        flat = figures.run["monthly_fee"] is not None
        unpriced = "under the flat fee" if flat else "no price is set"
        # A run of store format 1 did not record who found its answers.
        if not figures.finders:
            return " ".join(_by_hitting_sets(costs, _bill(costs, unpriced)) for costs in remote)
        done = {row["backend"]: row for row in figures.cloud_worth}
        return " ".join(
            _by_answers(done[costs["backend"]], _bill(costs, unpriced)) for costs in remote
        )
    if not figures.ipu_costs:
        return "No Ising machine was called, so nothing was billed."
    calls = counted(sum(costs["calls"] for costs in figures.ipu_costs), "call")
    took = duration(sum(costs["waited_seconds"] for costs in figures.ipu_costs))
    return f"Every anneal was local, so nothing was billed: {calls} in {took}."


def _bill(costs: Row, unpriced: str) -> str:
    seconds = f"{duration(costs['billed_seconds'])} billed"
    if costs["price"] is None:
        return f"{seconds} ({unpriced})"
    return f"{money(costs['price'], costs['currency'])} ({seconds})"


def pays(done: Row) -> bool:
    """Given a machine's row of `cloud_worth`."""
    return bool(done["lasting"] and done["lasting"] >= _PAYING_SHARE * done["unproved"])


def _by_answers(done: Row, bill: str) -> str:
    name, instances = done["backend"], counted(done["instances"], "instance")
    called = f"{instances} that it was called for"
    if not done["improved"]:
        return f"{name} did not pay: for {bill}, it improved no answer of the {called}."
    improved = f"for {bill}, it improved {done['improved']:,} of the {called}"
    if not done["controlled"]:
        return f"{name} cannot be judged: {improved}, but this run did not tell its work from ours."
    if not done["lasting"]:
        return f"{name} did not pay: {improved}, but the search made up as much by itself."
    gains = [f"{row['instance']} by {_gain(row)}" for row in done["gains"]]
    if more := done["lasting"] - len(gains):
        gains.append(f"and {more:,} more")
    return (
        f"{name} {'paid' if pays(done) else 'seldom paid'}: {improved}. Its gain lasted on"
        f" {done['lasting']:,} of the {done['unproved']:,} that are not proved: {'; '.join(gains)}."
    )


def _gain(row: Row) -> str:
    if row["shortfall_gain"]:
        return f"{row['shortfall_gain']:,.6g} min of shortfall"
    unit = {"h": " h", "contacts": " contacts", None: ""}.get(row["unit"], f" in {row['unit']}")
    return f"{round(row['gain'], 4):,.15g}{unit}"


def _by_hitting_sets(costs: Row, bill: str) -> str:
    name, wins, currency = costs["backend"], costs["wins"], costs["currency"]
    if not (compared := wins + costs["ties"] + costs["losses"]):
        return f"{name} gave no answer to set beside the local annealer's, for {bill}."
    record = f"{counted(compared, 'answer')} ({costs['ties']:,} tied, {costs['losses']:,} lost)"
    if not wins:
        return f"{name} never beat the local annealer in {record}, for {bill}."
    if costs["price"] is not None:
        each = money(costs["price_per_win"], currency)
    else:
        each = duration(costs["billed_seconds_per_win"])
    return f"{name} beat the local annealer in {wins:,} of {record}, for {bill}: {each} a win."
