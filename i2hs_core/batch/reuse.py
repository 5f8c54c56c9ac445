"""Taking up a saved answer. Nothing of it is believed until its model has passed the verifier."""

from collections.abc import Iterable
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

from i2hs_core.problem.problem import Problem
from i2hs_core.problem.result import Result, Status
from i2hs_core.problem.verify import InvalidModelError, verify
from i2hs_core.problem.weights import unscale
from i2hs_core.store.answers import SavedAnswer, best_answer, read_answer, write_answer
from i2hs_core.store.layout import live_folder, writing
from i2hs_core.store.turn import Turn


def earlier_answer(turn: Turn, content_hash: str, *, reuse: bool) -> SavedAnswer | None:
    """The best answer that a turn may build on: any run's, or without `reuse` its own run's."""
    best = best_answer(turn.store, content_hash)
    if reuse or (best and best.run_id == turn.run_id and turn.number > 1):
        return best
    own = read_answer(_own_path(turn))
    return own if own and own.content_hash == content_hash else None


def former_answer(turn: Turn, hashes: Iterable[str], content_hash: str) -> SavedAnswer | None:
    """A model that an earlier release saved under another hash. It is a start, and no proof."""
    for former in hashes:
        if (answer := best_answer(turn.store, former)) and answer.model is not None:
            return replace(answer.as_start(), content_hash=content_hash)
    return None


def keep_for_next_turn(turn: Turn) -> None:
    """Without reuse, an earlier night's better answer must not displace this run's own."""
    if (answer := turn.saved_answer()) and not answer.proved:
        with writing(turn.store):
            write_answer(_own_path(turn), answer)


def verified(answer: SavedAnswer, problem: Problem) -> Result | None:
    """The answer as a result, or None if its model does not fit the problem at its stated cost.

    A mere start is taken at whatever it costs now.
    """
    if answer.status is Status.INFEASIBLE:
        return Result(Status.INFEASIBLE, None, None, None, 0.0)
    if (model := answer.mask()) is None:
        return None
    try:
        cost = unscale(verify(problem, model), problem.decimals)
    except InvalidModelError:
        return None
    bound = answer.lower_bound
    if (cost != answer.cost and not answer.mere_start) or (bound is not None and bound > cost):
        return None
    return Result(Status.OPTIMAL if bound == cost else Status.FEASIBLE, cost, bound, model, 0.0)


def with_earlier_bound(result: Result, earlier: Result) -> Result:
    """A bound that was proved for the same content stays proved."""
    bound = earlier.lower_bound
    if bound is None or result.cost is None or bound > result.cost:
        return result
    if result.lower_bound is not None and result.lower_bound >= bound:
        return result
    status = Status.OPTIMAL if bound == result.cost else result.status
    return replace(result, status=status, lower_bound=bound)


def _own_path(turn: Turn) -> Path:
    name = sha256(turn.instance.encode(errors="backslashreplace")).hexdigest()
    return live_folder(turn.store, turn.run_id) / "starts" / name
