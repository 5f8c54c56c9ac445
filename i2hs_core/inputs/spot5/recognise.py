"""Telling a SPOT5 day."""

import re

from i2hs_core.inputs.kind import Candidate, InputKind
from i2hs_core.inputs.sources import Sources, only

_OPENING = re.compile(rb"\W*\d+[ \t]*[\r\n]\s*\d+[ \t]+\d+[ \t]+[1-9][ \t]+\d+[ \t]+\d")


def _recognise(candidate: Candidate) -> str | None:
    """A file that begins as a day does, or is named as one."""
    named = ".spot" in candidate.path.name.lower()[-9:]
    return "spot5" if named or _OPENING.match(candidate.head.replace(b"\0", b"")) else None


SPOT5 = InputKind(
    recognise=_recognise,
    locate=lambda path, settings, _: Sources({"day": [path]}, only(settings)),
    is_schedule=True,
    loader="i2hs_core.inputs.spot5.instance:Spot5",
    suffixes=(".spot",),
    trusts_suffix=True,
)
