"""A file's content in memory, with what is needed to report on it."""

import codecs
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePosixPath

from netcascade._base.errors import FormatError, warn
from netcascade.readers.limits import limits

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}
_UNMARKED_UTF16 = {rb"(?:[^\0]\0){2}": "utf-16-le", rb"(?:\0[^\0]){2}": "utf-16-be"}
_CONTROL_BYTES = bytes([*range(9), *range(14, 27)])


@dataclass(eq=False)
class Document:
    """One unpacked file.

    ``name`` is for messages. ``notes`` collects what was dropped or guessed, and is shared
    by all documents of one call, so that the user gets one warning. A document that ``is_frame``
    was written from a data frame, so it surely has commas and a header.
    """

    name: str
    content: bytes = field(repr=False)
    notes: list[str] = field(default_factory=list)
    encoding: str | None = None
    is_frame: bool = False

    @property
    def path(self) -> PurePosixPath:
        """The name without the suffixes of compression."""
        return PurePosixPath(re.sub(r"(?i)(\.(gz|bz2|xz))+$", "", self.name).replace("\\", "/"))

    @cached_property
    def text(self) -> bytes:
        """The content as UTF-8, with every line ending in a newline."""
        text = self._as_utf8().replace(codecs.BOM_UTF8, b"").removesuffix(b"\x1a")
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        found = [at for byte in _CONTROL_BYTES if (at := text.find(byte)) >= 0]
        if found:
            raise self.error(
                f"found the byte {text[min(found)]:#04x}, so the file is damaged or is not text. "
                "If it is text in a rare encoding, pass encoding=.",
                line=text.count(b"\n", 0, min(found)) + 1,
            )
        return text if text.endswith(b"\n") else text + b"\n"

    @cached_property
    def opening(self) -> str:
        """The first lines, from which the format and the layout are told."""
        end = self.text.find(b"\n", 2**16, 2**20) + 1 or 2**20
        return self.text[:end].decode(errors="ignore")

    def _as_utf8(self) -> bytes:
        content = self.content
        encoding = self.encoding or self._evident_encoding()
        try:
            if not encoding and content.isascii():
                return content
            return content.decode(encoding or "utf-8").encode()
        except UnicodeError as error:
            if encoding:
                raise self.error(f"the text is not {encoding}: {error}.") from error
        self.note("the text is not UTF-8 and was read as Windows-1252; encoding= names another")
        # Latin-1 stands in for the five bytes that Windows-1252 leaves out, as in browsers.
        table = "".join(bytes([i]).decode("cp1252", "ignore") or chr(i) for i in range(256))
        return content.removeprefix(codecs.BOM_UTF8).decode("latin-1").translate(table).encode()

    def _evident_encoding(self) -> str | None:
        start = self.content[:200]
        for marks, encoding in _BYTE_ORDER_MARKS.items():
            if start.startswith(marks):
                return encoding
        for pattern, encoding in _UNMARKED_UTF16.items():
            if re.match(pattern, start):
                return encoding
        return None

    def error(self, cause: str, line: int | None = None) -> FormatError:
        """Make the error for a fault in this file."""
        return FormatError(f"{self._place(line)}: {cause}")

    def note(self, remark: str, line: int | None = None) -> None:
        """Record that something was dropped or guessed."""
        self.notes.append(f"{self._place(line)}: {remark}.")

    def check_limit(self, limit: str, found: int, what: str, line: int | None = None) -> None:
        """Stop if ``found`` is above the limit of that name."""
        if found > (allowed := getattr(limits, limit)):
            raise self.error(
                f"{what} is over the limit of {allowed:,}. "
                f"If the file is sound, raise netcascade.limits.{limit}.",
                line,
            )

    def report(self) -> None:
        """Give the one warning that holds all notes, if there are any."""
        if self.notes:
            warn("\n".join(dict.fromkeys(self.notes)))

    def _place(self, line: int | None) -> str:
        return f"{self.name}, line {line}" if line else self.name
