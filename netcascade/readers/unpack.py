"""From a path to documents: compressed files and archives are opened in memory."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, TypeAlias

from netcascade._base.arguments import FilePath
from netcascade._base.errors import FormatError
from netcascade.readers.document import Document

_ArchiveFiles: TypeAlias = Iterator[tuple[str, IO[bytes]]]

_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
UNPACKING_ERRORS = (
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,  # zipfile's way to ask for a password, or to refuse a method
    ValueError,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)
# What operating systems add to an archive on their own.
_SYSTEM_FILES = re.compile(r"(?i)(^|/)(__MACOSX/|\.[^/.]|Thumbs\.db$|desktop\.ini$)")
_ZIPPED_FORMATS = (".ods", ".npz", ".gephi", ".cys")  # whose parts mean nothing alone
_CHUNK = 2**22
EGO_SUFFIXES = (".edges", ".feat", ".egofeat", ".featnames", ".circles")


def unpack(path: FilePath, notes: list[str], encoding: str | None = None) -> list[Document]:
    """Return the file, or every file in an archive or a folder of egos. A workbook stays whole."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"Expected the path of a file, not {type(path).__name__}.")
    if re.match(r"(https?|ftp)://", str(path)):
        raise ValueError(f"{path} is an address. Download the file, and pass its path.")
    if encoding is not None:
        try:
            codecs.lookup(encoding)
        except (LookupError, TypeError):
            raise ValueError(
                f"encoding={encoding!r} is unknown; try 'utf-8' or 'cp1252'."
            ) from None
    location = Path(path).expanduser()
    if location.is_dir() and any(location.glob("*.edges")):
        files = [file for file in sorted(location.iterdir()) if file.suffix in EGO_SUFFIXES]
        return [Document(str(file), file.read_bytes(), notes, encoding) for file in files]
    file = Document(os.fspath(path), location.read_bytes(), notes, encoding)
    documents = list(_Unpacker(file).open(file, depth=0))
    if not documents:
        raise file.error("the archive holds no files.")
    return documents


def decompressed(file: io.BufferedReader) -> IO[bytes]:
    """Return a stream of what a compressed file holds, or else the file."""
    for magic, decompress in _COMPRESSIONS.items():
        if re.match(magic, file.peek(10)):
            return decompress(file)
    return file


def is_workbook(document: Document) -> bool:
    """Tell an Excel workbook from other zip archives."""
    return document.content.startswith(b"PK\3\4") and b"xl/workbook.xml" in document.content


def workbook_parts(workbook: Document) -> Iterator[Document]:
    """Yield the files that a workbook is made of."""
    return _Unpacker(workbook).members(workbook, _zip_members)


class _Unpacker:
    """Counts the bytes that come out of one file, through all its layers."""

    def __init__(self, file: Document) -> None:
        self.file = file
        self.size = 0

    def open(self, document: Document, depth: int) -> Iterator[Document]:
        self.file.check_limit("nesting", depth, "the depth of archives within archives")
        if members := _layer(document):
            for member in self.members(document, members):
                yield from self.open(member, depth + 1)
        else:
            yield document

    def members(
        self, document: Document, members: Callable[[IO[bytes]], _ArchiveFiles]
    ) -> Iterator[Document]:
        try:
            for name, stream in members(io.BytesIO(document.content)):
                with stream:
                    if not _SYSTEM_FILES.search(name):
                        full_name = f"{document.name}/{name}" if name else document.name
                        yield replace(document, name=full_name, content=self.read(stream))
        except UNPACKING_ERRORS as error:
            if isinstance(error, FormatError):
                raise
            raise document.error(
                f"cannot unpack the file, which may be cut short or damaged: {error}."
            ) from error

    def read(self, stream: IO[bytes]) -> bytes:
        content = io.BytesIO()
        while chunk := stream.read(_CHUNK):
            self.size += len(chunk)
            self.file.check_limit("unpacked_bytes", self.size, "the unpacked size in bytes")
            content.write(chunk)
        return content.getvalue()


def _layer(document: Document) -> Callable[[IO[bytes]], _ArchiveFiles] | None:
    """Return the function that opens the outermost layer of packing, if there is one."""
    content = document.content
    for magic, decompress in _COMPRESSIONS.items():
        if re.match(magic, content):
            return lambda file: iter([("", decompress(file))])
    if content[257:263] in (b"ustar\0", b"ustar "):
        return _tar_members
    if content.startswith((b"PK\3\4", b"PK\5\6")):
        if document.path.suffix.lower() in _ZIPPED_FORMATS:
            return None
        named_zip = document.path.suffix.lower() == ".zip"
        return _zip_members if named_zip or not is_workbook(document) else None
    return None


def _zip_members(file: IO[bytes]) -> _ArchiveFiles:
    with zipfile.ZipFile(file) as archive:
        for member in archive.infolist():
            if not member.filename.endswith("/"):
                yield member.filename, archive.open(member)


def _tar_members(file: IO[bytes]) -> _ArchiveFiles:
    with tarfile.open(fileobj=file, mode="r:") as archive:
        for member in archive:
            if member.isfile() and (stream := archive.extractfile(member)):
                yield member.name, stream
