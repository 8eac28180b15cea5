"""Matlab's files up to version 7, with the attributes of the Facebook100 networks."""

import io
import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.errors import FormatError
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.formats.matrix import from_sparse
from netcascade.readers.limits import limits
from netcascade.readers.options import Options, choose
from netcascade.readers.r_objects import SparseMatrix

_LOCAL_INFO = ("status", "gender", "major", "minor", "dorm", "year", "high_school")
# From MathWorks' "MAT-File Format": the header's length, types of elements, classes of arrays.
_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13}
_SPARSE, _DENSE = 5, range(6, 16)
_COMPLEX_FLAG = 0x800


def is_matlab(document: Document) -> bool:
    """Tell a Matlab file by its header. Matrices in plain text go by ``.mat`` too."""
    return bool(re.match(rb"MATLAB \d\.\d MAT-file", document.content))


def read_matlab(document: Document, options: Options) -> NetworkArrays:
    """Read the file's one matrix, or the one that ``relation`` picks. Nodes count from 1."""
    from scipy import sparse

    variables = _variables(document)
    info = variables.pop("local_info", None)
    names = [name for name, value in variables.items() if value.ndim == 2 and min(value.shape) > 1]
    if not names:
        raise document.error(
            "found no matrix of real numbers. One within a struct or cell must be saved on its own."
        )
    if options.relation is None:
        square = [name for name in names if len(set(variables[name].shape)) == 1]
        names = names if options.two_mode else square or names
    name = names[choose(document, names, options.relation, "matrices")]

    network = from_sparse(document, SparseMatrix(variables[name], None, None), options)
    if info is None or options.two_mode:
        return network
    if info.shape != (len(network.names), len(_LOCAL_INFO)) or sparse.issparse(info):
        document.note("skipped 'local_info', which has not Facebook100's seven values a node")
        return network
    return replace(network, node_attributes=_local_info(info))


def _local_info(info: NDArray[np.number]) -> pd.DataFrame:
    table = pd.DataFrame(info.astype(float), columns=_LOCAL_INFO)
    return table.mask(table == 0).convert_dtypes()


def _variables(document: Document) -> dict[str, Any]:
    """Return the arrays of real numbers, dense or sparse, by name."""
    from scipy import io as scipy_io
    from scipy import sparse

    if not is_matlab(document):
        raise document.error("this is no Matlab file of version 5 to 7.")
    try:
        checked = b"".join([document.content[:_HEADER], *_real_arrays(document)])
        with warnings.catch_warnings(action="ignore"):  # they are about repeated names
            variables = scipy_io.loadmat(io.BytesIO(checked), spmatrix=False)
        for matrix in filter(sparse.issparse, variables.values()):
            matrix.check_format()
            if (np.diff(matrix.indptr) < 0).any():  # which SciPy overlooks if the last is 0
                raise ValueError("the columns of a sparse matrix are out of order")
    except FormatError:
        raise
    except Exception as error:  # SciPy passes on whatever a damaged part causes
        raise document.error(f"the Matlab file is damaged or cut short: {error}.") from error
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def _real_arrays(document: Document) -> Iterator[bytes]:
    """Yield the arrays of real numbers unpacked, and leave out all else.

    SciPy knows no limit on what it unpacks, and it trusts the types that a file gives so far that
    a wrong one crashes Python.
    """
    order = "<" if document.content[_HEADER - 2 : _HEADER] == b"IM" else ">"
    size = 0
    for kind, body in _elements(document.content[_HEADER:], order):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(body, int(limits.unpacked_bytes) - size + 1)
            size += len(unpacked)
            document.check_limit("unpacked_bytes", size, "the unpacked size in bytes")
            kind, body = next(_elements(unpacked, order))
        if kind != _MATRIX:
            raise ValueError("a variable is no array")
        (flags,) = struct.unpack_from(f"{order}I", body, 8)
        if flags & 0xFF not in (_SPARSE, *_DENSE) or flags & _COMPLEX_FLAG:
            continue
        # Flags, shape, name and values; a sparse array has its two arrays of indices too.
        parts = list(_elements(body, order))
        is_whole = len(parts) == (6 if flags & 0xFF == _SPARSE else 4) and len(parts[0][1]) == 8
        if not is_whole or not _NUMBER_TYPES.issuperset(kind for kind, _ in parts):
            raise ValueError("an array has unknown parts")
        yield struct.pack(f"{order}II", _MATRIX, len(body)) + body


def _elements(data: bytes, order: str) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        kind, length = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # up to four bytes share their eight with the type and the length
            yield kind & 0xFFFF, data[at + 4 : at + 8]
            at += 8
            continue
        if at + 8 + length > len(data):
            raise ValueError("a part is longer than the file")
        yield kind, data[at + 8 : at + 8 + length]
        at += 8 + length + (0 if kind == _COMPRESSED else -length % 8)
