"""The command `i2hs`, with some parts of a scenario's search switched off.

python -m benchmarks.scenarios.ablations NAME[+NAME] schedule FOLDER ...
"""

import math
import sys
from pkgutil import resolve_name
from typing import Any

import numpy as np

from i2hs_cli.main import main


def _nothing(*_: Any) -> Any:
    yield from ()


def _better(service: Any, old: Any, new: Any) -> Any:
    return min((new, old), key=service.cost)


_DIVES, _ANNEALER = "improvement.relax_and_dive", "annealer.annealer"
ABLATIONS: dict[str, dict[str, Any]] = {
    "relaxation": {"state:ServiceSearch.uses": lambda _, name: name != "core_bound"},
    "dive": {f"{_DIVES}:_LEAST_DIVE_STEPS": math.inf},
    "mip": {"engine:mip_by_aim": _nothing},
    "neighbourhoods": {"engine:neighbourhoods": _nothing},
    "redives": {"engine:redives": _nothing},
    "cores": {"bound.relaxation:ServiceRelaxation.add_cores": lambda _: False},
    "shortlist": {f"{_ANNEALER}:_shortlist": lambda service, *_: np.arange(len(service))},
    "even-weights": {f"{_ANNEALER}:_evenly_weighted": lambda service, _: service},
    "merge": {f"{_ANNEALER}:merged": _better},
    "polish": {f"{_ANNEALER}:_POLISH": 0},
    "closing": {"loop:_CLOSING_SHARE": 0},
    "hurry": {"loop:_SETTING_UP_PER_OPTION": 0},
    "segments": {"annealer.joint:_JOINT_OPTIONS": math.inf},
}


def switch_off(name: str) -> None:
    for place, value in ABLATIONS[name].items():
        module, path = place.split(":")
        owner, _, attribute = path.rpartition(".")
        holder = resolve_name(f"i2hs_core.engines.service.{module}:{owner}")
        getattr(holder, attribute)
        setattr(holder, attribute, value)


if __name__ == "__main__":
    for each in sys.argv.pop(1).split("+"):
        switch_off(each)
    main()
