"""The Pseudo-Boolean Competition's formats: OPB, with products, and WBO."""

import math
import re
from array import array
from decimal import Decimal
from pathlib import Path

import numpy as np

from i2hs_core.errors import InputError
from i2hs_core.inputs.model.formats.text import clean, line_at
from i2hs_core.inputs.model.model import Domain, Model, Number, Penalty
from i2hs_core.inputs.model.numbers import as_numbers
from i2hs_core.problem.rows import Integers, Rows
from i2hs_core.reading.source import plain_suffix

_COMMENT = re.compile(rb"\n[ \t]*+\*.*")
_COUNTS = re.compile(rb"\s*\*\s*#variable=\s*(\d{1,7})\b(?:\s*#constraint=\s*(\d{1,18}))?")
_STATEMENT = re.compile(rb"\s*+([^;]*+);")
_HEADING = re.compile(rb"(?i)(min|max|soft)\s*:")
_NUMBER = rb"\d{1,1000}(?:\.\d{1,1000})?(?![\d.]|[eE][-+]?\d)"
_WEIGHT = re.compile(rb"\[\s*\+?(%b)\s*\]" % _NUMBER)
_SIDE = re.compile(rb"\s*([-+]?)\s*(%b)\s*" % _NUMBER)
_NAME = re.compile(rb"[A-Za-z_\x80-\xff][\w\x80-\xff\[\](){},.^]*+")
_NUMBERED = re.compile(r"x\d+")
_LP_SOLVE_TERM = re.compile(rb"\s(?:\d+[A-Za-z]|[-+] )")
_LITERAL = re.compile(rb"(~?)\s*(%b)" % _NAME.pattern)
_TERM = re.compile(rb"\s*+([-+]?)\s*+(%b)?((?:[\s*]*+~?\s*+%b)*+)\s*+" % (_NUMBER, _NAME.pattern))


class _Fault(Exception):
    """The cause, and how far into its statement it lies."""


class _Variables(dict[bytes, int]):
    def __missing__(self, name: bytes) -> int:
        if not _NAME.fullmatch(name):
            raise ValueError(name)
        self[name] = len(self)
        return self[name]


def parse_opb(data: bytes, name: str) -> Model:
    text = clean(data, name)
    counts = _COUNTS.match(text)
    doubts = [] if counts else _unmarked(text, name)
    text = _COMMENT.sub(b"\n", b"\n" + text)[1:]
    reader, line, counted, end = _Reader(), 1, 0, text.rfind(b";") + 1
    for statement in _STATEMENT.finditer(text, 0, end):
        line, counted = line + text.count(b"\n", counted, statement.start(1)), statement.start(1)
        try:
            reader.statement(statement[1], line)
        except _Fault as fault:
            cause, place = fault.args
            raise InputError(name, line_at(text, counted + place), cause) from None
    if unfinished := text[end:].lstrip():
        cause = "the last statement has no closing semicolon: is it cut short?"
        raise InputError(name, line_at(text, len(text) - len(unfinished)), cause)
    rows = len(reader.sizes)
    if counts and counts[2] and int(counts[2]) != rows:
        doubts.append(f"Its header announces {int(counts[2])} constraints, and it has {rows}.")
    return reader.model(name, int(counts[1]) if counts else 0, tuple(doubts))


def _unmarked(text: bytes, name: str) -> list[str]:
    """With no header, OPB looks like lp_solve's format, whose variables are not binary."""
    suffix = plain_suffix(Path(name))
    if suffix == ".lp":
        cause = "this looks like lp_solve's format, not CPLEX's: convert it with lp_solve -wfmps"
        raise InputError(name, None, cause)
    if suffix in (".opb", ".wbo") or not _LP_SOLVE_TERM.search(text):
        return []
    return ["It was read as OPB, so every variable is 0 or 1."]


class _Reader:
    """Product `p` is column `~p` until the number of variables is known."""

    def __init__(self) -> None:
        self.sizes = array("q")
        self._variables = _Variables()
        self._products: dict[tuple[int, ...], int] = {}
        self._columns = array("i")
        self._coefficients: list[Number] = []
        self._names: list[str] = []
        self._least: list[Number] = []
        self._most: list[Number] = []
        self._weights: dict[int, Number] = {}
        self._objective: tuple[list[int], list[Number]] = [], []
        self._headings: set[bytes] = set()
        self._top: int | None = None
        self._line = 0

    def statement(self, text: bytes, line: int) -> None:
        if heading := _HEADING.match(text):
            self._heading(heading[1].lower(), text, heading.end())
        elif text:
            self._row(text)
            shared = f" (constraint {len(self.sizes)})" if line == self._line else ""
            self._names.append(f"line {line}{shared}")
            self._line = line

    def model(self, name: str, announced: int, doubts: tuple[str, ...]) -> Model:
        """Variables that are only announced are 0. Those named by number come in its order."""
        used = len(self._variables)
        names = [each.decode() for each in self._variables]
        order = np.arange(used)
        if all(map(_NUMBERED.fullmatch, names)):
            absent = (f"x{n}" for n in range(1, announced + 1) if b"x%d" % n not in self._variables)
            names += absent if used < announced else ()
            texts = np.array(names, str)
            order = np.lexsort((texts, np.strings.str_len(texts)))
        places, products = np.argsort(order), Rows.of(self._products)
        # Indexed by a column or a factor: Python's negative indices reach the second halves.
        columns = np.concatenate((places, len(names) + np.arange(len(products))[::-1]))
        factors: Integers = np.concatenate((places, ~places[::-1]))
        penalties = np.full(len(self.sizes), Penalty.HARD, np.int8)
        penalties[list(self._weights)] = Penalty.FLAT
        return Model(
            source=name,
            variables=[names[at] for at in order.tolist()],
            domains=np.full(len(names), Domain.INTEGER, np.int8),
            lower=np.zeros(len(names)),
            upper=(order < used).astype(np.float64),
            products=products.with_items(factors[products.items]),
            row_names=self._names,
            rows=Rows.sized(np.array(self.sizes), columns[np.array(self._columns)]),
            coefficients=as_numbers(self._coefficients),
            least=as_numbers(self._least),
            most=as_numbers(self._most),
            penalties=penalties,
            weights=as_numbers([self._weights.get(row, 0) for row in range(len(self.sizes))]),
            top=self._top,
            objective=columns[np.array(self._objective[0], np.int64)],
            costs=as_numbers(self._objective[1]),
            maximise=b"max" in self._headings,
            competition="optimisation" if self._headings or self._weights else "decision",
            doubts=doubts,
        )

    def _heading(self, word: bytes, text: bytes, start: int) -> None:
        if self._headings & ({word} if word == b"soft" else {b"min", b"max"}):
            raise _Fault("there can be only one objective, and one top cost", 0)
        self._headings.add(word)
        if word != b"soft":
            self._objective = self._sum(text, start, len(text))
        elif top := re.fullmatch(rb"\s*\+?(\d{1,100})?\s*", text[start:]):
            self._top = int(top[1]) if top[1] else None
        else:
            raise _Fault("the top cost must be a whole number", start)

    def _row(self, text: bytes) -> None:
        start, equals = 0, text.find(b"=")
        if weight := _WEIGHT.match(text):
            self._weights[len(self.sizes)], start = _number(b"", weight[1]), weight.end()
        if equals < 0:
            raise _Fault("a constraint needs >=, <= or =, and then a number", 0)
        if (side := _SIDE.fullmatch(text, equals + 1)) is None:
            raise _Fault("= must be followed by one number and a semicolon", equals)
        relation, number = text[equals - 1 : equals], _number(*side.groups())
        columns, coefficients = self._sum(text, start, equals - (relation in (b"<", b">")))
        self.sizes.append(len(columns))
        self._columns.extend(columns)
        self._coefficients += coefficients
        self._least.append(-math.inf if relation == b"<" else number)
        self._most.append(math.inf if relation == b">" else number)

    def _sum(self, text: bytes, start: int, end: int) -> tuple[list[int], list[Number]]:
        words = text[start:end].split()
        if len(words) % 2 == 0:
            # Most sums are whole numbers and names by turns, which is five times as quick.
            try:
                numbers: list[Number] = list(map(int, words[::2]))
                return list(map(self._variables.__getitem__, words[1::2])), numbers
            except ValueError:
                pass
        columns, numbers = [], []
        while start < end:
            term = _TERM.match(text, start, end)
            if term is None or not (term[3] or (term[2] and term.end() == end)):
                found = text[start:end].split()[0][:40].decode(errors="replace")
                cause = f"expected a number and its variables, such as +2 x1, and found {found}"
                raise _Fault(cause, end - len(text[start:end].lstrip()))
            numbers.append(_number(term[1], term[2] or b"1"))
            columns.append(self._column(term[3]))
            start = term.end()
        return columns, numbers

    def _column(self, literals: bytes) -> int:
        factors = [
            ~self._variables[name] if negated else self._variables[name]
            for negated, name in _LITERAL.findall(literals)
        ]
        if len(factors) == 1 and factors[0] >= 0:
            return factors[0]
        return ~self._products.setdefault(tuple(sorted(set(factors))), len(self._products))


def _number(sign: bytes, digits: bytes) -> Number:
    return Decimal((sign + digits).decode()) if b"." in digits else int(sign + digits)
