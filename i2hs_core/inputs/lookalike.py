"""Whether a file that no kind recognises was yet meant as an instance, for all that one can see."""

import re

from i2hs_core.inputs.kind import Candidate
from i2hs_core.reading.source import plain_suffix

# Tables, formulas, models and orbits, also in formats that we do not read, and archives of them.
_DATA = (
    "csv|tsv|psv|xls[xmb]?|ods|numbers|jsonl?|ndjson|xml|ya?ml|parquet|feather|tle|[23]le|omm|oem"
    "|w?cnf|w?bo|opb|pb|dimacs|lp|mps|rlp|qplib|qubo|bqm|cqm|coo|[dfm]zn|nl|mod|gms|tsp|vrp|spot"
    "|dat|zip|tar|tgz|7z|rar|zst"
)
_NO_DATA = "log|out|err|sol|ics|html?|svg|pdf|e?ps|tex|rtf|ipynb|py|sh|sql|js|toml|ini|cfg|md5"
# Under any other name, a text is data if this share of its words have a digit.
_NUMERIC_SHARE, _LEAST_WORDS = 0.4, 6


def looks_like_instance(candidate: Candidate) -> bool:
    suffix = plain_suffix(candidate.path).lstrip(".")
    if re.fullmatch(_DATA, suffix):
        return True
    if re.fullmatch(_NO_DATA, suffix) or b"\0" in candidate.head:
        return False
    words = re.findall(rb"[^\s,;|]+", candidate.head)
    numeric = sum(bool(re.search(rb"\d", word)) for word in words)
    return len(words) >= _LEAST_WORDS and numeric >= _NUMERIC_SHARE * len(words)
