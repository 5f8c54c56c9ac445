"""What the formats that are text share."""

from i2hs_core.reading.text import decode, narrow

# What word processors and joined files leave in text.
_LOOK_ALIKES = {
    "\N{NO-BREAK SPACE}": " ",
    "\N{MINUS SIGN}": "-",
    "\N{BYTE ORDER MARK}": "",
    "≤": "<=",
    "≥": ">=",
}


def clean(data: bytes, name: str) -> bytes:
    """As UTF-8, with plain signs and line ends. Nothing is copied if it is so already."""
    data = narrow(data, name)
    if data.isascii():
        return data
    data = decode(data, name).encode()
    for fancy, plain in _LOOK_ALIKES.items():
        data = data.replace(fancy.encode(), plain.encode())
    return data


def line_at(text: bytes, position: int) -> int:
    return text.count(b"\n", 0, position) + 1
