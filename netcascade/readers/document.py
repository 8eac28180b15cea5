"""A file's content in memory, with what is needed to report on it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePosixPath

from netcascade._base.errors import FormatError, warn
from netcascade.graph.ambiguity import AmbiguityError
from netcascade.readers.limits import limits

_SHOWN_ROWS = 5  # of a file, in an error
_OPENING = 2**16  # bytes
_XML_ENCODING = re.compile(rb"<\?xml[^>]{0,99}encoding=[\"'](?!(?i:utf))([\w-]+)")
_CONTROL_BYTES = bytes([*range(9), *range(14, 27)])


@dataclass(eq=False)
class Document:
    """One unpacked file.

    ``name`` is for messages, and so are ``first_rows`` where the content is no text. ``notes``
    collects routine remarks, and is shared by all documents of one call. ``sep`` is the separator
    of a table where that is certain.
    """

    name: str
    content: bytes = field(repr=False)
    notes: list[str] = field(default_factory=list)
    encoding: str | None = None
    sep: str | None = None
    first_rows: Sequence[str] = ()

    @property
    def path(self) -> PurePosixPath:
        """The name without the suffixes of compression."""
        return PurePosixPath(re.sub(r"(?i)(\.(gz|bz2|xz))+$", "", self.name).replace("\\", "/"))

    @cached_property
    def text(self) -> bytes:
        """The content as UTF-8, with every line ending in a newline."""
        text = self._decode().replace("\ufeff", "").removesuffix("\x1a").encode(errors="replace")
        if b"\r" in text:
            text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if found := [at for byte in _CONTROL_BYTES if (at := text.find(byte)) >= 0]:
            raise self.error(
                f"found the byte {text[min(found)]:#04x}, so the file is damaged or is not text. "
                "If it is text in a rare encoding, pass encoding=, as in encoding='utf-16-le'.",
                line=text.count(b"\n", 0, min(found)) + 1,
            )
        text = text if text.endswith(b"\n") else text + b"\n"
        return self.content if text == self.content else text  # to hold one copy, not two

    @cached_property
    def opening(self) -> str:
        """The first lines, from which the format and the layout are told."""
        end = self.text.find(b"\n", _OPENING) + 1 or len(self.text)
        return self.text[:end].decode()

    def _decode(self) -> str:
        from bs4 import UnicodeDammit  # slow to import

        declared = _XML_ENCODING.match(self.content)
        given = self.encoding or (declared[1].decode() if declared else None)
        decoded = UnicodeDammit(
            self.content,
            known_definite_encodings=[given] if given else [],
            user_encodings=["utf-8", "windows-1252"],
        )
        found = decoded.original_encoding or "utf-8"
        is_usual = found.startswith(("utf", "windows-1252"))
        is_right = len(decoded.tried_encodings) <= 1 if self.encoding else is_usual or given
        if decoded.contains_replacement_characters or not is_right:
            expected = self.encoding or "UTF-8, UTF-16 or Windows-1252"
            raise self.error(f"the text is not {expected}. Name its encoding with encoding=.")
        if found == "windows-1252" and not given:
            warn(f"{self.name} is not UTF-8 and was read as Windows-1252; encoding= names another.")
        return decoded.unicode_markup or ""

    @contextmanager
    def showing_first_rows(self) -> Iterator[None]:
        """Add the file's name and its first rows to any doubt that arises."""
        try:
            yield
        except AmbiguityError as error:
            error.locate(self.name, self.first_rows or self._first_lines())
            raise

    def emptied(self) -> "Document":
        """Return what messages need of the document, so that its memory can be freed."""
        return Document(
            self.name, b"", self.notes, first_rows=self.first_rows or self._first_lines()
        )

    def _first_lines(self) -> list[str]:
        text = vars(self).get("text", b"")  # a binary file has none
        return text[:_OPENING].decode(errors="ignore").strip("\n").splitlines()[:_SHOWN_ROWS]

    def error(self, cause: str, line: int | None = None) -> FormatError:
        """Make the error for a fault in this file."""
        return FormatError(f"{self._place(line)}: {cause}")

    def note(self, remark: str, line: int | None = None) -> None:
        """Record that something was passed over or merged."""
        self.notes.append(f"line {line}: {remark}." if line else f"{remark}.")

    def check_limit(self, limit: str, found: int, what: str, line: int | None = None) -> None:
        """Stop if ``found`` is above the limit of that name."""
        if found > (allowed := getattr(limits, limit)):
            raise self.error(
                f"{what} is over the limit of {allowed:,}. "
                f"If the file is sound, raise netcascade.limits.{limit}.",
                line,
            )

    def report(self) -> str:
        """Return all notes, a line for each."""
        return "\n".join(dict.fromkeys(self.notes))

    def _place(self, line: int | None) -> str:
        return f"{self.name}, line {line}" if line else self.name
