"""What a row's status means for the plan."""

import re
from typing import NamedTuple

import numpy as np

from i2hs_core.problem.rows import Mask
from i2hs_core.reading.cells import fold
from i2hs_core.reading.tables.table import Table

RESERVED = "schedul(ed|ing)|confirmed|booked|reserved|committed|(pre|post)pass"
_MEANINGS = {
    "required": re.compile(r"required?|mandatory|must|locked"),
    "excluded": re.compile(r"excluded?|forbidden"),
    "cancelled": re.compile(
        r"(?!not? |un ?cancel)(.* )?(cancel\w*|reject\w*|denied|declined|refused|fail(ed|ure)"
        r"|delet\w*|abort\w*|withdrawn|revoked|void\w*|expired|unavailable|removed|dropped|scrubbed"
        r"|superseded|pre ?empted|storniert|abgesagt|abgelehnt|annulée?)( .*)?"
        r"|not (available|approved|possible)"
    ),
    "open": re.compile(
        r"|available|open|free|new|ok|good|bad|unknown|future|upcoming|predicted|visible|candidate"
        r"|proposed|requested|pending|tentative|optional|draft|planned|schedul(ed|ing)|confirmed"
        r"|approved|accepted|booked|reserved|active|(pre|post)?pass|completed?|done|nominal"
        r"|committed"
    ),
}


class Statuses(NamedTuple):
    required: Mask
    excluded: Mask
    cancelled: Mask
    unknown: list[str]
    """The words that mean nothing to us."""


def read_statuses(table: Table) -> Statuses:
    texts = table.texts("status")
    meanings = {text: meaning_of(text) for text in dict.fromkeys(texts)}

    def marked(meaning: str) -> Mask:
        mask = np.array(table.flags(meaning) if meaning in table else np.zeros(len(table)), bool)
        if meaning in meanings.values():
            mask |= np.array([meanings[text] == meaning for text in texts])
        return mask

    unknown = [text for text, meaning in meanings.items() if meaning is None]
    return Statuses(marked("required"), marked("excluded"), marked("cancelled"), unknown)


def reserved_rows(table: Table) -> Mask:
    """Those that a provider holds already."""
    texts = table.texts("status")
    held = {text for text in set(texts) if re.fullmatch(RESERVED, status_words(text))}
    return np.array([text in held for text in texts], bool)


def status_words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", fold(re.sub("(?<=[a-z])(?=[A-Z])", " ", text))))


def meaning_of(text: str) -> str | None:
    words = status_words(text)
    return next((name for name, pattern in _MEANINGS.items() if pattern.fullmatch(words)), None)
