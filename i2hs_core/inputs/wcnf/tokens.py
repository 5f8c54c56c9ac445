"""A block of WCNF text as arrays of numbers, with no Python step for an ordinary token."""

import re
from decimal import Decimal
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from i2hs_core.problem.rows import Indices, Mask

# On each side of the point. Scaled weights then stay within a float's range.
MAX_DIGITS = 100
# As many as always fit in int64.
PLAIN_DIGITS = 18
POWERS_OF_TEN = 10 ** np.arange(PLAIN_DIGITS + 1)

_NUMBER = re.compile(rb"[-+]?(\d{1,300}(\.\d{0,300})?|\.\d{1,300})([eE][-+]?\d{1,9})?")
_WORD = 8
_MARGIN = b" " * _WORD
_EACH_BYTE = 0x0101_0101_0101_0101
_LAST_BYTES = np.array([2**64 - 2 ** (8 * (_WORD - n)) for n in range(_WORD + 1)], np.uint64)


class TokenKind(IntEnum):
    PLAIN = 0
    """Its value is `Tokens.values` over ten to the power of `Tokens.places`, the least such."""
    HARD = 1
    WIDE = 2
    """Any other number. `Tokens.values` has its position in `Tokens.wide`."""
    OUT_OF_RANGE = 3
    JUNK = 4


class Tokens:
    """The blank-separated tokens of whole lines of text."""

    def __init__(self, text: bytes) -> None:
        # The margin lets every token be read backwards from its end, a word at a time.
        self._text = _MARGIN + text + b"\n"
        chars = np.frombuffer(self._text, np.uint8)
        # The word that begins at each byte. The copy aligns them, which more than repays it.
        self._words = np.ndarray(len(chars) - _WORD + 1, "<u8", self._text, strides=(1,)).copy()
        blank = (chars == ord(" ")) | (chars - np.uint8(ord("\t")) < 5)
        edges = np.flatnonzero(blank[1:] != blank[:-1])
        self._starts, self._ends = edges[0::2] + 1, edges[1::2] + 1
        self._line_ends = np.flatnonzero(chars == ord("\n"))
        self.lines = len(self._line_ends) - 1

        self.ends_line = chars[self._ends] == ord("\n")
        if np.count_nonzero(self.ends_line) < self.lines or text[-1:] != b"\n":
            # A line may end in blanks, and then it takes a search to find its last token.
            before_break = np.searchsorted(self._starts, self._line_ends)
            self.ends_line[before_break[before_break > 0] - 1] = True

        first = chars[self._starts]
        negative = first == ord("-")
        digits = self._ends - self._starts - negative
        self.values, plain = self._integers(self._ends, digits)
        plain &= digits > 0
        self.places = np.zeros(len(self), np.uint8)
        if b"." in text:
            plain[self._read_fractions(np.flatnonzero(chars == ord(".")), digits)] = True
        self.values *= 1 - 2 * negative.view(np.int8)
        hard = ((first | 0x20) == ord("h")) & (digits == 1)
        self.kinds = hard.astype(np.uint8)
        self.wide: list[Decimal] = []
        self._read_singly(np.flatnonzero(~(plain | hard)))

    def __len__(self) -> int:
        return len(self._starts)

    def text(self, token: int) -> str:
        """The token as a message quotes it."""
        start = self._starts[token]
        return repr(self._text[start : min(self._ends[token], start + 40)].decode(errors="replace"))

    def text_from(self, token: int) -> bytes:
        """The rest of the text, with the token in the column that it had."""
        return b" " * int(self.columns(np.array([token]))[0]) + self._text[self._starts[token] : -1]

    def line(self, token: int) -> int:
        """How many lines stand before the token's."""
        return int(np.searchsorted(self._line_ends, self._starts[token]))

    def columns(self, tokens: Indices) -> NDArray[np.int64]:
        starts = self._starts[tokens]
        line_starts = np.concatenate(([len(_MARGIN)], self._line_ends + 1))
        return starts - line_starts[np.searchsorted(self._line_ends, starts)]

    def _integers(self, ends: Indices, digits: Indices) -> tuple[NDArray[np.int64], Mask]:
        """The value of the `digits` bytes before each end, and whether that is a plain integer."""
        values, plain = _eight_digits(self._words[ends - _WORD], np.minimum(digits, _WORD))
        plain &= digits <= PLAIN_DIGITS
        long = np.flatnonzero(plain & (digits > _WORD))
        if len(long):
            leading, leading_plain = self._integers(ends[long] - _WORD, digits[long] - _WORD)
            values[long] += leading * 10**_WORD
            plain[long] = leading_plain
        return values, plain

    def _read_fractions(self, points: Indices, lengths: Indices) -> Indices:
        """Read the tokens that are digits around one of these points, and say which they are."""
        tokens = np.searchsorted(self._ends, points, side="right")
        places = self._ends[tokens] - points - 1
        whole_digits = lengths[tokens] - places - 1
        whole, whole_plain = self._integers(points, whole_digits)
        fraction, fraction_plain = self._integers(self._ends[tokens], places)
        fits = (whole == 0) | (whole_digits + places <= PLAIN_DIGITS)
        plain = whole_plain & fraction_plain & fits & (lengths[tokens] > 1)
        tokens, places = tokens[plain], places[plain]
        values = whole[plain] * POWERS_OF_TEN[places] + fraction[plain]
        while (padded := (places > 0) & (values % 10 == 0)).any():
            values[padded] //= 10
            places[padded] -= 1
        self.values[tokens], self.places[tokens] = values, places
        return tokens

    def _read_singly(self, tokens: Indices) -> None:
        """Read the other tokens in Python, each spelling once: a huge top may lead every line."""
        seen: dict[bytes, int] = {}
        spans = zip(self._starts[tokens].tolist(), self._ends[tokens].tolist(), strict=True)
        which = [seen.setdefault(self._text[start:end], len(seen)) for start, end in spans]
        if seen:
            meanings = np.array([self._meaning(text) for text in seen], np.int64)
            self.kinds[tokens], self.values[tokens] = meanings[which].T

    def _meaning(self, text: bytes) -> tuple[int, int]:
        number = parse_number(text)
        if number is None:
            return TokenKind.JUNK, 0
        if number and not -MAX_DIGITS <= number.adjusted() < MAX_DIGITS:
            return TokenKind.OUT_OF_RANGE, 0
        if (not number or number.adjusted() < PLAIN_DIGITS) and number == int(number):
            return TokenKind.PLAIN, int(number)
        if decimal_places(number) > MAX_DIGITS:
            return TokenKind.OUT_OF_RANGE, 0
        self.wide.append(number)
        return TokenKind.WIDE, len(self.wide) - 1


def parse_number(text: bytes) -> Decimal | None:
    """A number as a program prints it, exactly: `7`, `+7`, `7.0`, `.5`, `1e3`."""
    return Decimal(text.decode()) if _NUMBER.fullmatch(text) else None


def decimal_places(number: Decimal) -> int:
    """How many digits the number needs after the point."""
    return len(f"{number:f}".partition(".")[2].rstrip("0"))


def _eight_digits(words: NDArray[np.uint64], counts: Indices) -> tuple[NDArray[np.int64], Mask]:
    """The number in the last `counts` bytes of each word, and whether they all are digits.

    Each multiplication joins neighbours inside the word: digits to pairs, to fours, to eight.
    """
    words ^= np.uint64(ord("0") * _EACH_BYTE)
    words &= _LAST_BYTES[counts]
    above_nine = ((words + np.uint64(0x76 * _EACH_BYTE)) | words) & np.uint64(0x80 * _EACH_BYTE)
    for width, keep in ((1, 0x00FF_00FF_00FF_00FF), (2, 0x0000_FFFF_0000_FFFF), (4, 0xFFFF_FFFF)):
        words *= np.uint64((10**width << 8 * width) + 1)
        words >>= np.uint64(8 * width)
        words &= np.uint64(keep)
    return words.view(np.int64), above_nine == 0
