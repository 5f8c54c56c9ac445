"""JSON, YAML and XML as one kind of tree: dictionaries, lists and texts."""

import json
import re
from functools import partial
from typing import Any
from xml.etree import ElementTree

from i2hs_core.errors import InputError
from i2hs_core.reading.cells import quote
from i2hs_core.reading.tables.limits import HEAD_CHARACTERS
from i2hs_core.reading.tables.yaml_tree import is_yaml, yaml_documents

_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*(?:[\[{\]]|"[^"\n]*"\s*[,\]]|[-\d.]+\s*,))')
_XML = re.compile(r"\s*<(?:\?xml|!--|!doctype|[a-z_][\w:.-]*(?:\s+[\w:.-]+\s*=|\s*/?>))", re.I)
_PAGE = re.compile(r"<(?:!doctype html|html)\b", re.I)
_GAP = re.compile(r"[\s,]*")
_OPENING = 4096


def document_form(text: str) -> str | None:
    """`JSON`, `XML` or `YAML`, if the text begins as one."""
    opening = text[:_OPENING]
    if _JSON.match(opening):
        return "JSON"
    if _XML.match(opening):
        return "XML"
    return "YAML" if is_yaml(text[:HEAD_CHARACTERS]) else None


def parse_document(text: str, form: str, file: str) -> Any:
    """Several documents in a row, such as the lines of a log or an API's pages, make a list."""
    if form == "XML":
        return _xml(text, file)
    documents = _json_documents(text, file) if form == "JSON" else yaml_documents(text, file)
    if not documents:
        raise InputError(file, None, "there is no table in it")
    if len(documents) == 1:
        return documents[0]
    return [each for page in documents for each in (page if isinstance(page, list) else [page])]


def _json_documents(text: str, file: str) -> list[Any]:
    decoder = json.JSONDecoder(
        parse_float=str,
        parse_int=str,
        parse_constant=lambda _: None,
        object_pairs_hook=partial(_json_object, file),
    )
    documents, place = [], len(text) - len(text.lstrip())
    try:
        while place < len(text):
            document, place = decoder.raw_decode(text, place)
            documents.append(document)
            place = gap.end() if (gap := _GAP.match(text, place)) else place
    except json.JSONDecodeError as error:
        raise InputError(file, error.lineno, f"damaged JSON: {error.msg.lower()}") from None
    return documents


def _json_object(file: str, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        for key, value in pairs:
            if members[key] != value:
                raise InputError(file, None, f"{quote(key)} is given twice in one object")
    return members


def _xml(text: str, file: str) -> Any:
    if _PAGE.search(text[:_OPENING]):
        raise InputError(file, None, "this is a web page, not a table")
    if "<!ENTITY" in text:
        raise InputError(file, None, "XML that declares entities is not read")
    try:
        return _tree(ElementTree.fromstring(text.lstrip()))
    except ElementTree.ParseError as error:
        cause = str(error).partition(": line")[0]
        raise InputError(file, error.position[0], f"damaged XML: {cause}") from None


def _tree(element: ElementTree.Element) -> Any:
    text = (element.text or "").strip()
    if not element.attrib and not len(element):
        return text
    children: dict[str, list[Any]] = {}
    for child in element:
        children.setdefault(_local(child.tag), []).append(_tree(child))
    tree: dict[str, Any] = {_local(name): value for name, value in element.attrib.items()}
    tree |= {tag: each if len(each) > 1 else each[0] for tag, each in children.items()}
    return tree | ({"": text} if text else {})


def _local(name: str) -> str:
    return name.rpartition("}")[2]
