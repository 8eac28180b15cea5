"""Long lists of two integer ids, read a block at a time.

The general reader holds a file and its cells in memory, at over 100 bytes an edge. The largest
networks come in this one plain form, which needs a fifth of that. A file that strays from it
anywhere is left to the general reader, so the two never differ.
"""

import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import FilePath
from netcascade.graph.ids import refuse_codes
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.declarations import as_declared
from netcascade.readers.delimited import read_delimited
from netcascade.readers.document import Document
from netcascade.readers.formats.detection import detect_format
from netcascade.readers.formats.edge_list import edge_columns
from netcascade.readers.limits import limits
from netcascade.readers.members import refuse_non_data
from netcascade.readers.options import Options
from netcascade.readers.unpack import UNPACKING_ERRORS, decompressed

_BLOCK = 2**20  # bytes; a shorter file is not worth streaming
_ID = rb"(?:0|[1-9][0-9]{0,17})"
# Comments, though not KONECT's, and a header; then the separator.
_OPENING = re.compile(rb"(?!#+\s*(?:a?sym|bip) )(?:#.*\n)*(?:[A-Za-z\"].*\n)?(?=%s([ \t,;]))" % _ID)


def stream_edges(path: FilePath) -> tuple[NetworkArrays, Document] | None:
    """Return the edges as listed and the document that holds the notes, if the file is plain."""
    if not (location := Path(path).expanduser()).is_file():
        return None  # a pipe could not be read again
    try:
        with location.open("rb") as file, decompressed(file) as stream:
            blocks = _blocks(stream, limit=None if stream is file else limits.unpacked_bytes)
            document = Document(str(path), next(blocks, b""))
            pieces = _pieces(document, blocks)
    except UNPACKING_ERRORS:  # a FormatError too, which the general reader then reports
        return None
    # The first row may instead give the counts of nodes and edges.
    if not pieces or pieces[0][1] == sum(map(len, pieces)) // 2 - 1:
        return None
    network = _numbered(pieces)
    with document.showing_first_rows():
        refuse_codes(network.names, network.sources, network.targets)
        return as_declared(network, document), document.emptied()


def _blocks(stream: IO[bytes], limit: int | None) -> Iterator[bytes]:
    size = 0
    while block := stream.read(_BLOCK) + stream.readline(_BLOCK):
        size += len(block)
        if limit is not None and size > limit:
            raise OverflowError("too much was unpacked")
        yield block if block.endswith(b"\n") else block + b"\n"


def _pieces(document: Document, blocks: Iterator[bytes]) -> list[NDArray[Any]] | None:
    """Return the ids in each block, each source before its target."""
    opening = _OPENING.match(document.content)
    if len(document.content) < _BLOCK or not opening or not _opens_plainly(document, opening[0]):
        return None
    rows, pieces = re.compile(rb"(?:%s%s%s\r?\n)*+" % (_ID, opening[1], _ID)), []
    for block in chain([document.content[opening.end() :]], blocks):
        if not rows.fullmatch(block):
            return None
        ids = np.fromstring(block.replace(opening[1], b" "), np.int64, sep=" ")
        pieces.append(ids.astype(np.int32) if ids.max() < 2**31 else ids)
    return pieces


def _opens_plainly(document: Document, opening: bytes) -> bool:
    """Tell whether the general reader finds the edges right below the opening, without a doubt."""
    refuse_non_data(document)
    table = read_delimited(document, Options())
    return (
        detect_format(document) is None
        and table.frame.index[0] == opening.count(b"\n") + 1
        and table.width == 2
        and edge_columns(table, Options()) == (0, 1)
    )


def _numbered(pieces: list[NDArray[Any]]) -> NetworkArrays:
    """Turn ids into their places in sorted order. The pieces are used up on the way."""
    found = [np.zeros(0, np.int64)]
    for piece in pieces:
        found.append(piece)
        if sum(map(len, found)) > 2 * len(found[0]):
            found = [pd.unique(np.concatenate(found))]
    ids = pd.Index(np.unique(np.concatenate(found)))
    stop = sum(map(len, pieces))
    ends: NDArray[Any] = np.empty(stop, np.int32)
    while pieces:
        piece = pieces.pop()
        ends[stop - len(piece) : stop] = ids.get_indexer(piece.astype(np.int64))
        stop -= len(piece)
    sources, targets = ends.reshape(-1, 2).T
    return NetworkArrays(list(map(str, ids.tolist())), sources, targets, declares_order=False)
