"""Excel workbooks. Each sheet becomes a CSV document, which is then read as any other."""

import csv
import io
import warnings
from dataclasses import replace
from itertools import islice
from typing import Any

from netcascade._base.errors import FormatError
from netcascade.readers.document import Document
from netcascade.readers.safe_xml import check_xml_limits
from netcascade.readers.unpack import workbook_parts

_MOST_ROWS = 2**20  # in any sheet that Excel can open
_EXACT_IN_EXCEL = 10**15


def sheets(workbook: Document) -> list[Document]:
    """Return the sheets that are not empty."""
    try:
        import openpyxl
    except ImportError as error:
        raise ImportError(
            f"Reading {workbook.name} needs netcascade[excel]: pip install openpyxl. "
            "Or save the sheet as CSV."
        ) from error

    # openpyxl knows no limits, so the parts are checked before it sees them.
    for part in workbook_parts(workbook):
        if part.name.endswith((".xml", ".rels")):
            check_xml_limits(part)
    try:
        with warnings.catch_warnings(action="ignore"):  # they are about styles
            book = openpyxl.load_workbook(io.BytesIO(workbook.content), True, data_only=True)
            texts = {sheet.title: _as_csv(workbook, sheet) for sheet in book.worksheets}
    except FormatError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part causes
        raise workbook.error(f"the workbook is damaged: {error}.") from error
    documents = [
        replace(
            workbook,
            name=f"{workbook.name}/{title}",
            content=text.encode(errors="replace"),
            encoding="utf-8",
            sep=",",
        )
        for title, text in texts.items()
        if text.strip('",\r\n')
    ]
    if not documents:
        raise workbook.error("the workbook is empty.")
    return documents


def _as_csv(workbook: Document, sheet: Any) -> str:
    text = io.StringIO()
    plain, quoting = csv.writer(text), csv.writer(text, quoting=csv.QUOTE_ALL)
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    for row in islice(sheet.iter_rows(values_only=True), _MOST_ROWS):
        # A cell such as "# 1" would pass for a comment.
        writer = quoting if len(row) > 1 and row[1] and str(row[0])[:1] in "#%" else plain
        writer.writerow(map(_as_shown, row))
        workbook.check_limit("unpacked_bytes", text.tell(), "the size of a sheet in bytes")
    return text.getvalue()


def _as_shown(value: object) -> object:
    """Undo how Excel stores a cell: a whole number as a float, and a line break as _x000D_."""
    from openpyxl.utils.escape import unescape

    if isinstance(value, float) and value.is_integer() and abs(value) < _EXACT_IN_EXCEL:
        return int(value)
    return unescape(value) if isinstance(value, str) else value
