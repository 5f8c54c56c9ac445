"""From a file in any of the formats to the model that it states."""

from pathlib import Path
from pkgutil import resolve_name

from i2hs_core.errors import InputError
from i2hs_core.inputs.model.model import Model
from i2hs_core.inputs.model.recognise import FORMAT_BY_SUFFIX, format_of
from i2hs_core.reading.source import plain_suffix

# Imported on use: dimod and HiGHS each take longer to load than a small model takes to solve.
_READERS = {
    "lp": "lp:parse_lp",
    "mps": "mps:parse_mps",
    "opb": "opb:parse_opb",
    "dimod": "dimod:parse_binary",
    "json": "dimod:parse_json",
    "coo": "dimod:parse_coo",
}


def parse_model(data: bytes, name: str) -> Model:
    """The model in unpacked bytes. `name` is for messages, and a last hint at the format."""
    if not data or data.isspace():
        raise InputError(name, None, "it is empty")
    found = format_of(data) or FORMAT_BY_SUFFIX.get(plain_suffix(Path(name)))
    if found is None:
        raise InputError(name, None, "it is no model in LP, MPS, OPB, WBO or a format of dimod")
    try:
        return resolve_name(f"{__package__}.formats.{_READERS[found]}")(data, name)
    except MemoryError:
        raise InputError(name, None, "there is not enough memory to read it") from None
