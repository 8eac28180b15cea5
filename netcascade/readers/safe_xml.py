"""XML as a stream of events, within the limits on entities and nesting."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple
from xml.parsers import expat

import numpy as np

from netcascade.readers.document import Document

_CHUNK = 2**14
_CDATA_SECTION = rb"\[CDATA\[.*?(?:\]\]>|\Z)"
_CDATA = re.compile(rb"(?s)<!" + _CDATA_SECTION)
_COMMENT_OR_CDATA = re.compile(rb"(?s)<!(?:--.*?(?:-->|\Z)|(%s))" % _CDATA_SECTION)
_DECLARATION = re.compile(rb"\s*(?:<\?xml [^>]*>)?")
_PREDEFINED = ("amp", "lt", "gt", "quot", "apos")
XML_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_TYPES: dict[str, Callable[[str], object]] = {
    "boolean": lambda text: XML_TRUTH[text.strip().lower()],
    **dict.fromkeys(("int", "integer", "long", "short", "byte"), int),
    **dict.fromkeys(("float", "double"), float),
}


class Event(NamedTuple):
    """The start or end of an element. ``text`` is what stands before the tag."""

    is_start: bool
    tag: str
    attributes: dict[str, str]
    text: str
    line: int


def xml_events(document: Document, text: bytes | None = None) -> Iterator[Event]:
    """Parse the document, or `text`. Tags lose their namespaces, and no other file is read."""
    text = document.text.lstrip() if text is None else text
    listener = _Listener(document, expat.ParserCreate("utf-8"))
    for start in range(0, len(text) or 1, _CHUNK):
        try:
            listener.parser.Parse(text[start : start + _CHUNK], start + _CHUNK >= len(text))
        except expat.ExpatError as error:
            raise document.error(f"the XML is damaged or cut short ({error}).") from error
        yield from listener.events
        listener.events.clear()


def check_xml_limits(document: Document) -> bytes:
    """Check entities and depth for a library that knows no limits; return the XML as UTF-8."""
    next(xml_events(document), None)  # entities are declared before the first element
    text = _DECLARATION.sub(b"", document.text, 1)
    text = _COMMENT_OR_CDATA.sub(lambda found: found[0] if found[1] else b"", text)
    characters = np.frombuffer(_CDATA.sub(b"", text) + b" ", np.uint8)
    opens, slashes = (np.flatnonzero(characters == ord(mark)) for mark in "</")
    following = characters[opens + 1]
    steps = np.select([following == ord(mark) for mark in "/!?"], [-1, 0, 0], 1)
    empty = slashes[characters[slashes + 1] == ord(">")]
    depths = np.cumsum(steps) - np.searchsorted(empty, opens)
    document.check_limit("nesting", int(depths.max(initial=0)), "the depth of XML elements")
    return text


def typed_value(
    document: Document, name: str, kind: str, text: str, line: int | None
) -> dict[str, object]:
    """Return an attribute in the type that is declared for it, or nothing if it is empty."""
    if text == "null" or not (text.strip() if kind in _TYPES else text):
        return {}
    try:
        return {name: _TYPES.get(kind, str)(text)}
    except (KeyError, ValueError):
        raise document.error(
            f"{name!r} is declared as {kind}, but holds {text[:40]!r}.", line
        ) from None


class _Listener:
    def __init__(self, document: Document, parser: expat.XMLParserType) -> None:
        self.document, self.parser = document, parser
        self.events: list[Event] = []
        self.texts: list[str] = []
        self.depth = 0
        self.entity_lengths = dict.fromkeys(_PREDEFINED, 1)
        parser.buffer_text = True
        parser.StartElementHandler = self.start
        parser.EndElementHandler = self.end
        parser.CharacterDataHandler = self.texts.append
        parser.EntityDeclHandler = self.declare_entity

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        line = self.parser.CurrentLineNumber
        self.document.check_limit("nesting", self.depth, "the depth of XML elements", line)
        self.add(True, tag, attributes)

    def end(self, tag: str) -> None:
        self.depth -= 1
        self.add(False, tag, {})

    def add(self, is_start: bool, tag: str, attributes: dict[str, str]) -> None:
        text, line = "".join(self.texts), self.parser.CurrentLineNumber
        self.events.append(Event(is_start, tag.rpartition(":")[2], attributes, text, line))
        self.texts.clear()

    def declare_entity(self, name: str, _is_parameter: bool, value: str | None, *_: object) -> None:
        line = self.parser.CurrentLineNumber
        inner = re.findall(r"&([^#;&]+);", value or "")
        if value is None or not self.entity_lengths.keys() >= set(inner):
            raise self.document.error(
                f"the XML entity {name!r} refers to another file or to an undeclared entity.", line
            )
        length = len(value) + sum(self.entity_lengths[entity] for entity in inner)
        self.document.check_limit("xml_entity_length", length, f"the XML entity {name!r}", line)
        self.entity_lengths.setdefault(name, length)
