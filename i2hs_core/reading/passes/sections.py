"""Reports in sections, as STK, GMAT and Gpredict print them: the names stand above the rows."""

import re
from dataclasses import replace

from i2hs_core.errors import InputError
from i2hs_core.reading.passes.columns import CONTACT_COLUMNS
from i2hs_core.reading.passes.hints import is_like_pass
from i2hs_core.reading.passes.links import Links
from i2hs_core.reading.tables.body import STATISTIC, is_rule
from i2hs_core.reading.tables.header import Record, match
from i2hs_core.reading.tables.sheet import REPORT, Sheet, sentence
from i2hs_core.words import counted

_NAMING = {
    "satellite": re.compile(
        r"[#\s]*(?:(?:target|satellite|spacecraft|sat)(?:[ _]name)? ?[:=]"
        r"|(?:upcoming )?pass(?:es| details) (?:for|of) (?:satellite )?"
        r"|.*'s orbit calendar for ) ?"
        r"(?P<name>.+?)(?: \(orbit \d+\))?;?",
        re.I,
    ),
    "station": re.compile(
        r"[#\s]*(?:observer|(?:ground )?station|site|facility)(?: name)? ?[:=] ?(?P<name>[^,]+).*",
        re.I,
    ),
}
_LINK = re.compile(r"\S.*-To-\S.*|(?:Facility|Place|Satellite)-\S+(?::.*)?")
_COUNT = re.compile(r"number of events ?: ?(\d{1,9})", re.I)
_LABELLED = re.compile(r"#(?!\d)|[^\W\d][\w .]*:(?: |$|[-\d.]+ [^\W\d])")
_NO_ROWS = re.compile(r"orbit \d+$|no access|there are no|no \w+ (events|found)", re.I)
_STAMP = re.compile(r"\d\d? \w{3} \d{4} \d\d:\d\d:\d\d")
_DATUM = re.compile(r"[+-]?\.?\d|.*\d:\d\d")


def joined_sections(sheet: Sheet, unnamed: list[str]) -> Sheet:
    """One table of all sections' rows, with columns for the `unnamed` roles that they name."""
    reader = _Sections(sheet)
    for line, cells in sheet.above:
        reader.heed(line, sentence(cells))
    reader.strays.clear()
    for record in sheet.records:
        reader.take(record)
    header, width = sheet.header, len(sheet.header.cells)
    added = [role for role in unnamed if any(role in names for _, names in reader.rows)]
    matches = header.matches | {role: [width + place] for place, role in enumerate(added)}
    records = (
        (line, [*cells[:width], *(names.get(role, "") for role in added), *cells[width:]])
        for (line, cells), names in reader.rows
    )
    return replace(
        sheet,
        header=header._replace(cells=[*header.cells, *added], matches=matches),
        records=records,
        above=[*sheet.above, *reader.remarks],
        doubts=(*sheet.doubts, *reader.doubts(unnamed)),
    )


class _Sections:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._titles = sheet, _filled(sheet.header.cells)
        self._links = Links()
        self._names: dict[str, str] = {}
        self._in_other_table = False
        self._in_section = 0
        self._nameless: list[int] = []
        self.rows: list[tuple[Record, dict[str, str]]] = []
        self.remarks: list[Record] = []
        self.strays: list[int] = []

    def take(self, record: Record) -> None:
        line, cells = record
        filled = _filled(cells)
        if is_rule(cells):
            return
        text = sentence(filled)
        if filled == self._titles:
            if self._in_section and self.rows[-1][1] is self._names:
                self._nameless.append(line)
            self._in_other_table = False
            self._in_section = 0
        elif STATISTIC.match(text) or STATISTIC.match(filled[0]):
            return
        elif self._is_row(filled, text):
            # Gpredict follows its list with a table of each pass's track.
            if self._in_other_table:
                self.strays += [line] * is_like_pass(filled)
            else:
                padding = [""] * (len(self._sheet.header.cells) - len(cells))
                self.rows.append(((line, cells + padding), self._names))
                self._in_section += 1
        elif not self._begins_other_table(line, filled):
            self.remarks.append(record)
            self.heed(line, text)

    def heed(self, line: int, text: str) -> None:
        """Take from a line that is no row what it says of the rows around it."""
        said = {
            role: found["name"].strip()
            for role, pattern in _NAMING.items()
            if (found := pattern.fullmatch(text))
        }
        if not said and _LINK.fullmatch(text):
            said = self._links.ends(text)
        if said:
            self._names = self._names | said
        elif count := _COUNT.fullmatch(text):
            if int(count[1]) != self._in_section:
                cause = f"it counts {count[1]} events, but the section has {self._in_section}"
                raise InputError(self._sheet.file, line, cause)
            self._in_section = 0
        elif not any(pattern.match(text) for pattern in (_LABELLED, _NO_ROWS, _LINK)):
            self.strays += [] if _STAMP.fullmatch(text) else [line]

    def doubts(self, unnamed: list[str]) -> list[str]:
        doubts = list(self._links.doubts) if unnamed else []
        if self.strays:
            lines = counted(len(self.strays), "line")
            doubts.append(f"Not understood, and passed over: {lines}, from line {self.strays[0]}.")
        if self._nameless and unnamed:
            doubts.append(
                f"A new section begins at line {self._nameless[0]} with no name above it, so it "
                f"counts as of the same {' and '.join(unnamed)} as the one before."
            )
        return doubts

    def _is_row(self, filled: list[str], text: str) -> bool:
        data = sum(bool(_DATUM.match(cell)) for cell in filled)
        if self._sheet.form == REPORT:
            return data >= 2 and not _LABELLED.match(text)
        if data >= 2 or _LABELLED.match(text):
            return data >= 2
        if len(filled) < 2:
            return bool(data) and not _STAMP.fullmatch(text)
        # A row with a cell missing or mangled is an error to report, and no remark.
        return bool(data) or (len(filled) >= len(self._titles) and not self._times_in(filled))

    def _begins_other_table(self, line: int, filled: list[str]) -> bool:
        times = self._times_in(filled) if len(filled) > 1 else set()
        if times >= {"start", "end"}:
            cause = f"this section's columns differ from those of line {self._sheet.header.line}"
            raise InputError(self._sheet.file, line, cause)
        self._in_other_table |= times == {"time"}
        return times == {"time"}

    @staticmethod
    def _times_in(cells: list[str]) -> set[str]:
        return match(cells, CONTACT_COLUMNS).keys() & {"start", "end", "time"}


def _filled(cells: list[str]) -> list[str]:
    return [text for cell in cells if (text := cell.strip())]
