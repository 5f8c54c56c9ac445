"""A verb's closing summary: labelled lines, and then notes."""

import sys
from collections.abc import Sequence


def print_summary(rows: Sequence[tuple[str, str]], notes: Sequence[str]) -> None:
    width = max((len(label) for label, _ in rows), default=0)
    for line in (*(f"{label:<{width}}  {text}" for label, text in rows), *notes):
        # A name that the terminal cannot show is no reason to fail once the work is done.
        print(printable(line).encode(sys.stdout.encoding, "replace").decode(sys.stdout.encoding))


def printable(text: str) -> str:
    """A name may hold line breaks, or a terminal's escape codes."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
