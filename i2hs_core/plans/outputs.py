"""The files that a plan is written to."""

from __future__ import annotations

import glob
import hashlib
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from errno import EEXIST
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, NamedTuple
from urllib.parse import quote

from i2hs_core.plans.plan import Plan
from i2hs_core.reading.tables.write import write_table
from i2hs_core.runtime.files import WriteError, write_text

WHY_NOT_SUFFIX = ".why-not.csv"
TIMELINE_SUFFIX = ".timeline.html"
CHANGES_SUFFIX = ".changes.csv"
EARLIER_SUFFIX = ".earlier-changes.csv"
STATE_SUFFIX = ".state.json"
CALENDAR_SUFFIX = ".calendar.ics"
PROVIDER_PREFIX = ".provider-"
_EXTRAS = r"\.((earlier-)?changes\.csv|state\.json|calendar\.ics|provider-[\w-]+\.(csv|xml))"
_COMPANIONS = rf"\.why-not\.csv|\.timeline\.html|{_EXTRAS}"
_STAGED = ".next."
_PAGE_HEAD_BYTES = 2048
_OTHER_FORMATS = {
    ".ics": "; --ical names a calendar",
    ".html": "; --timeline names the page",
    ".xls": "",
    ".ods": "",
}


class Home(NamedTuple):
    """Where in a store a plan belongs. From this its timeline finds the reports."""

    run_id: str
    folder: str
    """The instance's path below `solutions/RUN/`, and below `plans/`."""
    what_if: bool = False
    """It is a variant's, and never comes to `plans/`."""


@dataclass(frozen=True)
class Outputs:
    plan: Path
    why_not: Path
    timeline: Path
    calendar: Path | None = None

    @classmethod
    def beside(cls, plan: Path) -> Outputs:
        why_not, timeline = (plan.stem + suffix for suffix in (WHY_NOT_SUFFIX, TIMELINE_SUFFIX))
        return cls(plan, plan.parent / why_not, plan.parent / timeline)

    @property
    def named(self) -> dict[str, Path]:
        paths = {"Plan": self.plan, "Why not": self.why_not, "Timeline": self.timeline}
        return paths | ({"Calendar": self.calendar} if self.calendar else {})

    def listed(self, plan: Plan) -> list[tuple[str, str]]:
        """The files that a planner acts on, for the summary."""
        files = [(label, str(path)) for label, path in self.named.items()]
        if EARLIER_SUFFIX in plan.extras:
            files.append(("Send first", f"{self._beside(EARLIER_SUFFIX)}, unless you have"))
        if CHANGES_SUFFIX in plan.extras:
            files.append(("Changes", str(self._beside(CHANGES_SUFFIX))))
        if any(suffix.startswith(PROVIDER_PREFIX) for suffix in plan.extras):
            files.append(("By provider", str(self._beside(f"{PROVIDER_PREFIX}*"))))
        return files

    def _beside(self, suffix: str) -> Path:
        return self.plan.with_name(self.plan.stem + suffix)

    def check(self, suffix: str, inputs: Iterable[Path]) -> None:
        """Raise `WriteError` now for what would go wrong later. `suffix` is the plan's own."""
        asked = self.plan.suffix.lower()
        if asked in _OTHER_FORMATS or (asked == ".xlsx" and suffix != ".csv"):
            hint = _OTHER_FORMATS.get(asked, "")
            raise WriteError(f"{self.plan}: this plan is written as {suffix}{hint}")
        check_writable(self.named.values(), inputs)

    def write(self, plan: Plan, home: Home | None = None) -> None:
        from i2hs_core.plans.timeline import timeline_page

        rows = ((out.request, out.owner, out.lines, out.reason) for out in plan.left_out)
        header = ("request", "for", "lines", "reason")
        files: dict[Path, Callable[[Path], None]] = {
            self.plan: plan.write,
            self.why_not: lambda path: write_table(path, header, rows, plan.dialect),
            self.timeline: partial(write_text, text=timeline_page(plan, _tag(self.plan), home)),
            **{self._beside(suffix): write for suffix, write in plan.extras.items()},
        }
        calendars = [self._beside(CALENDAR_SUFFIX)] if CHANGES_SUFFIX in plan.extras else []
        if calendars := [*calendars, *filter(None, [self.calendar])]:
            from i2hs_core.plans.calendar import calendar_text

            files |= dict.fromkeys(calendars, partial(write_text, text=calendar_text(plan)))
        commit(self.plan, files, stale=companions(self.plan, _EXTRAS))


def with_earlier_changes(edited: Plan, standing: Path) -> Plan:
    """The changes that an edit's own replace may not have been sent yet, so they are kept."""
    files = (standing.with_name(standing.stem + it) for it in (EARLIER_SUFFIX, CHANGES_SUFFIX))
    tables = [it.read_text("utf-8", "replace").partition("\n") for it in files if it.exists()]
    if not (rows := "".join(body for _, _, body in tables)):
        return edited
    write = partial(write_text, text=f"{tables[-1][0]}\n{rows}")
    return replace(edited, extras={**edited.extras, EARLIER_SUFFIX: write})


def commit(plan: Path, files: Mapping[Path, Callable[[Path], Any]], stale: Iterable[Path]) -> None:
    """Change a plan and its state together or not at all, whatever fails or is killed.

    All the files are staged first. Moving the plan itself into place is the commit: its state is
    found whether or not it has followed. What is `stale` would pass for this plan's, and goes.
    """
    state = plan.with_name(plan.stem + STATE_SUFFIX)
    try:
        if (left_behind := state_beside(plan)) != state:
            left_behind.replace(state)
        staged(state).unlink(missing_ok=True)
        for path in sorted(files, key=lambda path: path != plan):
            files[path](staged(path))
        for path in {*stale} - files.keys():
            path.unlink(missing_ok=True)
        for path in sorted(files, key=lambda path: (path == state, path == plan)):
            staged(path).replace(path)
    except (OSError, WriteError) as error:
        if state_beside(plan) == state:
            for path in sorted(files, key=lambda path: path == plan):
                with suppress(OSError):
                    staged(path).unlink()
        if isinstance(error, OSError):
            raise WriteError(f"{plan}: cannot write: {error.strerror}") from error
        raise WriteError(str(error).replace(_STAGED, "")) from error.__cause__


def companions(plan: Path, suffixes: str = _COMPANIONS) -> list[Path]:
    """The files that there are beside a plan."""
    files = plan.parent.glob(f"{glob.escape(plan.stem)}.*")
    return sorted(it for it in files if re.fullmatch(suffixes, it.name[len(plan.stem) :]))


def plans_with_state(folder: Path) -> Iterator[Path]:
    for state in sorted(folder.glob(f"[!.]*{STATE_SUFFIX}")):
        stem = state.name.removesuffix(STATE_SUFFIX)
        plans = (it for it in folder.glob(f"{glob.escape(stem)}.*") if it.stem == stem)
        yield next(
            (it for it in sorted(plans) if it.suffix not in _OTHER_FORMATS), folder / f"{stem}.csv"
        )


def plan_digest(plan: Path) -> str:
    """It tells whether a plan or its state has changed, or has come or gone."""
    files = filter(Path.exists, (plan, state_beside(plan)))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def check_writable(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    taken = {path.resolve(): "it is an input" for path in inputs}
    for path in outputs:
        if cause := taken.get(path.resolve()) or _obstacle(path):
            raise WriteError(f"{path}: cannot write: {cause}")
        taken[path.resolve()] = "another output has the same name"


def staged(path: Path) -> Path:
    """Where the next version of a plan's file waits until all of them are ready."""
    return path.with_name(_STAGED + path.name)


def state_beside(plan: Path) -> Path:
    """The plan's own state. It follows the plan into place, so a kill may have left it staged."""
    state = plan.with_name(plan.stem + STATE_SUFFIX)
    left_behind = os.path.lexists(staged(state)) and not os.path.lexists(staged(plan))
    return staged(state) if left_behind else state


def is_output(path: Path) -> bool:
    """Whether we wrote this file. A plan looks like its input, but its timeline names it."""
    if re.search(f"({_COMPANIONS})$", path.name):
        return True
    with suppress(OSError), Outputs.beside(path).timeline.open("rb") as page:
        return f'"i2hs-plan" content="{_tag(path)}"'.encode() in page.read(_PAGE_HEAD_BYTES)
    return False


def _tag(plan: Path) -> str:
    return quote(os.fsencode(plan.name))


def _obstacle(path: Path) -> str | None:
    try:
        if path.exists() and not path.is_file():
            return "it is a folder" if path.is_dir() else "it is no regular file"
        if path.exists() and not os.access(path, os.W_OK):
            return "it is read-only"
        path.parent.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=path.parent).close()
    except OSError as error:
        return "a file is where its folder should be" if error.errno == EEXIST else error.strerror
    return None
