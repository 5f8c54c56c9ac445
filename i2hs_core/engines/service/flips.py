"""What taking or dropping one option would change in a timetable, and doing it. For kernels."""

from __future__ import annotations

from typing import Any

from i2hs_core.engines.service.timetable import MISSING, NOBODY, OBJECTIVE, SHORTFALL, Timetable
from i2hs_core.runtime.bitsets import first_in, last_in, toggle
from i2hs_core.runtime.jit import inline, signed, unsigned


@inline
def neighbours(table: Timetable, option: int) -> tuple[int, int]:
    """The satellite's chosen options just before and just after this one."""
    own = table.satellites[unsigned(table.options[unsigned(option)]["satellite"])]
    bits = table.chosen_bits
    return last_in(bits, own["first"], option), first_in(bits, option + 1, own["past"])


@inline
def watched(table: Timetable, entry: int) -> tuple[int, int]:
    """The chosen options just before and just after this entry's, of those in its revisit."""
    place, bits = signed(table.entries[unsigned(entry)]["place"]), table.counted_bits
    tally = table.tallies[unsigned(table.entries[unsigned(entry)]["tally"])]
    before, after = last_in(bits, tally["first"], place), first_in(bits, place + 1, tally["past"])
    return (
        NOBODY if before < 0 else signed(table.by_tally[unsigned(before)]),
        NOBODY if after < 0 else signed(table.by_tally[unsigned(after)]),
    )


@inline
def _gap_relief(table: Timetable, gaps: Any, option: int, before: int, after: int) -> int:
    it, longest = table.options[unsigned(option)], gaps["longest"]
    heard = gaps["since"] if before < 0 else table.options[unsigned(before)]["end"]
    again = gaps["until"] if after < 0 else table.options[unsigned(after)]["start"]
    overdue = max(0, again - heard - longest)
    overdue -= max(0, it["start"] - heard - longest) + max(0, again - it["end"] - longest)
    return signed(gaps["penalty"] * overdue)


@inline
def _saved(link: Any, gone: int, due: int) -> int:
    """How many fewer grains fail to go with the link, if `due` must be gone after it."""
    left = min(max(gone, link["floor"]) + link["sends"], link["ceiling"])
    return signed(
        max(0, due - gone) - max(0, link["floor"] - gone) - link["lost"] - max(0, due - left)
    )


@inline
def relief(table: Timetable, option: int, before: int, after: int) -> int:
    """By how much the shortfall is less with the option than without, given its neighbours."""
    it = table.options[unsigned(option)]
    own, total = table.satellites[unsigned(it["satellite"])], 0
    if own["penalty"]:
        total = _gap_relief(table, own, option, before, after)
    if own["per_grain"]:
        gone = own["gone"] if before < 0 else table.links[unsigned(before)]["gone"]
        owed = own["owed"] if after < 0 else table.links[unsigned(after)]["owed"]
        total += own["per_grain"] * _saved(table.links[unsigned(option)], gone, owed)
    for at in range(unsigned(it["demands"]), unsigned(it["ended"])):
        amount, number = table.entries[at]["amount"], unsigned(table.entries[at]["tally"])
        if amount:
            tally = table.tallies[number]
            lacking = tally["left"] + amount if table.chosen[unsigned(option)] else tally["left"]
            total += tally["penalty"] * min(amount, max(0, lacking))
        else:
            earlier, later = watched(table, signed(at))
            total += _gap_relief(table, table.watches[number], option, earlier, later)
    return total


@inline
def price(table: Timetable, option: int, before: int, after: int) -> int:
    """By how much the objective is higher with the option than without."""
    it = table.options[unsigned(option)]
    own = table.satellites[unsigned(it["satellite"])]
    if not own["worth"]:
        return signed(it["cost"])
    gone = own["gone"] if before < 0 else table.links[unsigned(before)]["gone"]
    wanted = own["wanted"] if after < 0 else table.links[unsigned(after)]["wanted"]
    return signed(it["cost"] - own["worth"] * _saved(table.links[unsigned(option)], gone, wanted))


@inline
def full_quota(table: Timetable, option: int) -> int:
    """The option's entry in a quota that has no room for it, or `NOBODY`."""
    it = table.options[unsigned(option)]
    for at in range(unsigned(it["quotas"]), unsigned(it["demands"])):
        entry = table.entries[at]
        if entry["amount"] > table.tallies[unsigned(entry["tally"])]["left"]:
            return signed(at)
    return NOBODY


@inline
def has_room(table: Timetable, option: int) -> bool:
    """Whether every limit allows the option, but for the satellite's own neighbours."""
    it = table.options[unsigned(option)]
    return (
        first_in(table.full, signed(it["first"]), signed(it["past"])) < 0
        and table.holder[unsigned(it["group"])] == NOBODY
        and full_quota(table, option) == NOBODY
    )


@inline
def collide(table: Timetable, earlier: int, later: int) -> bool:
    """Whether two options of a satellite are too close. Either may be `NOBODY`."""
    if earlier < 0 or later < 0:
        return False
    return table.options[unsigned(earlier)]["rested"] > table.options[unsigned(later)]["start"]


@inline
def fits(table: Timetable, option: int) -> bool:
    if not has_room(table, option):
        return False
    before, after = neighbours(table, option)
    return not (collide(table, before, option) or collide(table, option, after))


@inline
def _pass_on(table: Timetable, option: int, before: int, after: int) -> None:
    """After a flip, bring the satellite's queue up to date both ways, as far as it changes."""
    own = table.satellites[unsigned(table.options[unsigned(option)]["satellite"])]
    taken = table.chosen[unsigned(option)]
    gone = own["gone"] if before < 0 else table.links[unsigned(before)]["gone"]
    other = option if taken else after
    while other != NOBODY:
        link = table.links[unsigned(other)]
        gone = min(max(gone, link["floor"]) + link["sends"], link["ceiling"])
        if gone == link["gone"] and other != option:
            break
        link["gone"], other = gone, first_in(table.chosen_bits, other + 1, own["past"])
    owed = own["owed"] if after < 0 else table.links[unsigned(after)]["owed"]
    wanted = own["wanted"] if after < 0 else table.links[unsigned(after)]["wanted"]
    other = option if taken else before
    while other != NOBODY:
        link = table.links[unsigned(other)]
        owed = max(link["floor"], min(owed, link["ceiling"]) - link["sends"])
        wanted = (
            max(link["floor"], min(wanted, link["ceiling"]) - link["sends"]) if own["worth"] else 0
        )
        if owed == link["owed"] and wanted == link["wanted"] and other != option:
            break
        link["owed"], link["wanted"] = owed, wanted
        other = last_in(table.chosen_bits, own["first"], other)


@inline
def flip(table: Timetable, option: int) -> None:
    """Drop a chosen option, or choose one that fits."""
    it = table.options[unsigned(option)]
    before, after = neighbours(table, option)
    sign = -1 if table.chosen[unsigned(option)] else 1
    table.totals[SHORTFALL] -= sign * relief(table, option, before, after)
    table.totals[OBJECTIVE] += sign * price(table, option, before, after)
    table.totals[MISSING] -= sign * table.committed[unsigned(it["group"])]
    table.chosen[unsigned(option)] = sign > 0
    table.holder[unsigned(it["group"])] = option if sign > 0 else NOBODY
    toggle(table.chosen_bits, option)
    toggle(table.placed_bits, signed(it["place"]))
    for at in range(unsigned(it["quotas"]), unsigned(it["ended"])):
        entry = table.entries[at]
        table.tallies[unsigned(entry["tally"])]["left"] -= sign * entry["amount"]
        if at < unsigned(it["demands"]) or not entry["amount"]:
            toggle(table.counted_bits, signed(entry["place"]))
    for row in range(unsigned(it["first"]), unsigned(it["past"])):
        was_full = table.free[row] == 0
        table.free[row] -= sign
        if was_full or table.free[row] == 0:
            toggle(table.full, signed(row))
    if len(table.links):
        _pass_on(table, option, before, after)
