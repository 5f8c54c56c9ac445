"""What a plan leaves for the next one to start from: its horizon and its bookings, as JSON."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any, NamedTuple

from i2hs_core.errors import InputError
from i2hs_core.plans.outputs import state_beside

_FORMAT = 1


class PlanState(NamedTuple):
    begin: int
    end: int
    contacts: list[list[Any]]
    """Satellite, station, start, end and antenna.

    Those before `begin` still bear on the next plan.
    """
    inputs: str = ""
    """The hash of what it was planned from, but for the plan before it."""
    proved: bool = False
    basis: dict[str, Any] | None = None
    """That plan, as `booked_before` gave it."""

    def text(self) -> str:
        return json.dumps({"format": _FORMAT, **self._asdict()}) + "\n"


def read_state(plan: Path) -> PlanState | None:
    """The state beside a plan, if there is one."""
    path = state_beside(plan)
    try:
        content = json.loads(path.read_bytes())
        if content.pop("format") > _FORMAT:
            raise InputError(path, None, "a later release wrote it: upgrade i2hs")
        return PlanState(**content)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        cause = f"cannot read what was booked ({error}); remove it to plan as if nothing was"
        raise InputError(path, None, cause) from None


def booked_before(last_plan: Path, inputs: str, *, reuse: bool) -> dict[str, Any]:
    """The facts that the last plan adds to a problem.

    A plan that is proved best for these very inputs is the answer to the problem that it was
    made for, so that problem is put again, and its proof is found. Without `reuse` it would be
    solved afresh, perhaps to another plan, so the bookings stand instead.
    """
    state = read_state(last_plan)
    if state is None:
        return {}
    if reuse and state.proved and state.inputs == inputs:
        return state.basis or {}
    return {"booked": state.contacts, "booked_until": state.end}
