"""Delimited text as a table: its separator, its header, and the lines that are no part of it."""

import io
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from itertools import islice, takewhile

import numpy as np
import pandas as pd

from netcascade.graph.ambiguity import AmbiguityError
from netcascade.graph.column_labels import is_serial
from netcascade.graph.nodes import canonical
from netcascade.readers.document import Document
from netcascade.readers.headers import QUOTED_BY_R, Head, header_in_comment, is_header, title_length
from netcascade.readers.options import Options
from netcascade.readers.rows import (
    COMMENT,
    Rows,
    check_line_lengths,
    split_lines,
    split_rows,
    without_comments,
)
from netcascade.readers.table import Table
from netcascade.readers.values import is_number

PLAIN_INTEGER = rb"(?:[1-9][0-9]{0,17}+|0|-[1-9][0-9]{0,17}+)"

_PLAIN_FLOAT = rb"-?(?:[1-9][0-9]{0,14}+|0)(?:\.[0-9]++)?(?:e-[0-9]{1,2})?"
_SAMPLE = 200  # rows by which the layout is judged
_EXCEL_HINT = re.compile(rb'(?i)"?sep=([,;|\t])"?[,;\t]*(?=\n)')
_TOP_COMMENTS = re.compile(rb"(?m)(?:(?:[#%%].*\n)*%s.*\n|\n)*+" % COMMENT.pattern.encode())
_TUPLE_NODES = re.compile(rb'(?m)^(\([^()"\n]*\)) (\([^()"\n]*\))(?= |$)')
_NETWORKX_ROW = re.compile(
    rb'(?m)^("[^"\n]*"|[^"\n{]+?)([ \t,;])("[^"\n]*"|(?:(?!\2)[^"\n{])+)\2(\{.*\})$'
)
_BLANKS_THEN_COMMAS = re.compile(r"[^\s,;]+ +[^\s,;]+( +-?\d+,\d+)( +[-\d,]+)*$|\d+ +\d+(\s|$)")
_FOOTER = re.compile(
    r"(?i)(grand )?totals?\b|sum\b|\(?\d+ (rows?|records?)\b|(source|notes?):|(generated|exported) "
)
_UNIT = re.compile(r"|-{2,}|[(\[][^\d,'\"]+[)\]]")
_CELL_BYTES = 8


def read_delimited(
    document: Document, options: Options, labels: Collection[str] = (), ids: Collection[str] = ()
) -> Table:
    """Read a table. Its header has the `labels`, if any are given, and its rows may hold `ids`."""
    text, sep = _prepared_text(document, options.sep)
    rows = ((line, list(map(canonical, row))) for line, row in split_lines(document, text, sep))
    sample = list(islice(((line, row) for line, row in rows if any(row)), _SAMPLE))
    if not sample:
        raise document.error("the file is empty, or holds only comments.")
    # A table need not begin in a sheet's first column.
    margin = min(len(list(takewhile("".__eq__, row))) for _, row in sample[-_SAMPLE // 2 :])
    margin *= not any(any(row[:margin]) for _, row in sample if any(row[margin:]))
    head = Head([row[margin:] or [""] for _, row in sample], sep, text, labels, ids)
    if start := title_length(head):
        document.note(f"skipped {sep.join(sample[0][1])[:60]!r} as a title", sample[0][0])
        head, sample = head._replace(rows=head.rows[start:]), sample[start:]

    header = None if options.header is False else header_in_comment(head, comments(document))
    if header is None and (is_header(head) if options.header is None else options.header):
        header = [head.rows[0][0].lstrip("#% "), *head.rows[0][1:]]
        has_units = len(sample) > 2 and all(map(_UNIT.fullmatch, head.rows[1]))
        if not (sample := sample[1 + has_units :]):
            raise document.error("the file has a header, but no rows under it.")
    frame, widths = _parse(document, text, sep, sample, len(header or ()) + margin)
    frame = frame.iloc[:, margin:].set_axis(range(frame.shape[1] - margin), axis="columns")
    widths = None if widths is None else widths - margin
    table = _without_other_rows(Table(document, frame, header, sep, options.decimal, widths))
    return _fit_header(table)


def delimited_rows(document: Document, sep: str | None = None) -> Rows:
    """Split a text whose rows need not make a table, at whatever separates its cells."""
    text, sep = _prepared_text(document, sep)
    if not len(rows := split_rows(document, sep, text)):
        raise document.error("the file is empty, or holds only comments.")
    return rows


def _prepared_text(document: Document, sep: str | None) -> tuple[bytes, str]:
    """Return the text with its comments emptied, and its separator."""
    text, sep = document.text, sep or document.sep
    check_line_lengths(document, text)
    if hint := _EXCEL_HINT.match(text):
        sep, text = sep or hint[1].decode(), text[hint.end() :]
    top = _TOP_COMMENTS.match(text).end()  # type: ignore[union-attr]
    lines, body = text.count(b"\n", 0, top), text[top:]
    if sep in (None, " ") and _TUPLE_NODES.match(body):  # as networkx writes a grid
        sep, body = " ", _TUPLE_NODES.sub(rb'"\1" "\2"', body)
    if (row := _NETWORKX_ROW.match(body)) and sep in (None, row[2].decode()):
        sep, body = row[2].decode(), _NETWORKX_ROW.sub(_quote_dictionary, body)
    sep = sep or _separator(body[: len(document.opening.encode())].decode(errors="ignore"))
    return b"\n" * lines + without_comments(body, sep), sep


def comments(document: Document) -> list[str]:
    """Return the comments above the first row, without their marks. One title may precede them."""
    lines = [line.strip() for line in document.opening.split("\n", _SAMPLE)[:-1] if line.strip()]
    start = next((i for i, line in enumerate(lines[:2]) if line[0] in "#%"), len(lines))
    return [line.lstrip("#% \t") for line in takewhile(lambda x: x[0] in "#%", lines[start:])]


def _quote_dictionary(row: re.Match[bytes]) -> bytes:
    return row[2].join([row[1], row[3], b'"%s"' % row[4].replace(b'"', b'""')])


def _separator(opening: str) -> str:
    """Take the character that splits most lines alike, or else blanks."""
    lines = [line for line in opening.split("\n") if line.strip() and not COMMENT.match(line)]
    lines = re.sub(r'"[^"]*"', "q", "\n".join(lines[:_SAMPLE])).split("\n")
    lower = lines[len(lines) // 2 :]  # a long title must not outvote a short table
    agreeing = {
        sep: max(Counter(line.count(sep) for line in lines if sep in line).values())
        for sep in "\t;|,"
        if any(2 * sum(sep in line for line in part) > len(part) for part in (lines, lower))
    }
    if "\t" in agreeing and not all(re.search("[,;]\t", line) for line in lower):
        # Tabs are also used as mere blanks: mixed with spaces, or doubled to align columns.
        is_ragged = any(re.match(r"[^\t]*$|[^\t]+\t\t+\S", line) for line in lines)
        return " " if is_ragged and len({len(line.split()) for line in lines}) == 1 else "\t"
    agreeing.pop("\t", None)
    best = [sep for sep, count in agreeing.items() if count == max(agreeing.values())]
    if len(agreeing) > 1 and not re.search(r"[^\d\s,],\S|,[^\d\s,]", "\n".join(lower)):
        best = [sep for sep in agreeing if sep != ","]  # commas as in 1,5 or "Fox, George"
    if not best or all(map(_BLANKS_THEN_COMMAS.match, lower)):
        return " "
    if len(best) > 1:
        raise AmbiguityError(
            "several characters could separate the columns.",
            {f"it is {sep!r}": {"sep": sep} for sep in best},
        )
    return best[0]


def _parse(
    document: Document, text: bytes, sep: str, sample: list[tuple[int, list[str]]], least: int
) -> tuple[pd.DataFrame, pd.Series | None]:
    """Return the rows from the sample's first on, and their widths if those may differ."""
    first, file = sample[0][0], io.BytesIO(text)
    for _ in range(first - 1):
        file.readline()
    start, width = file.tell(), max(least, *(len(row) for _, row in sample))
    types = _plain_types(text, start, sep, [row for _, row in sample], width)

    def read(width: int) -> pd.DataFrame:
        size = _CELL_BYTES * width * text.count(b"\n")
        if size > 2 * _CELL_BYTES * len(text):  # one long row would pad all the others
            document.check_limit("unpacked_bytes", size, "the size of the table in bytes")
        file.seek(start)
        frame = pd.read_csv(
            file,
            sep=r"\s+" if sep == " " else sep,
            names=range(width),
            index_col=False,
            dtype=types or object,
            na_filter=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=bool(types),  # in one piece, equal texts share their memory
        )
        return frame.set_axis(range(first, first + len(frame)))

    def count_cells() -> list[int]:
        return [len(row) for _, row in split_lines(document, text[start:], sep)]

    try:
        try:
            frame = read(width)
        except pd.errors.ParserError:  # a row is longer than any in the sample
            frame = read(max(width, *count_cells()))
    except pd.errors.ParserError as error:
        row = re.search(r"string starting at row (\d+)", str(error))
        cause = "a quote is never closed; the file may be cut short." if row else str(error)
        raise document.error(cause, first + int(row[1]) if row else None) from None
    if types or not (frame.iloc[:, -1].to_numpy() == "").any():
        return frame, None
    if len(widths := count_cells()) != len(frame):
        raise document.error("a quote is not closed on its line.")
    return frame, pd.Series(widths, frame.index)


def _plain_types(
    text: bytes, start: int, sep: str, sample: list[list[str]], width: int
) -> dict[int, type]:
    """Return the columns' types if all rows are integer ids and numbers that pandas reads exactly.

    It would take 007 for 7, so any other table is read as text.
    """
    if any(len(row) != width for row in sample) or width > _SAMPLE:
        return {}
    are_floats = [
        position > 1 and sep != ";" and any("." in cell for cell in cells)
        for position, cells in enumerate(zip(*sample, strict=True))
    ]
    cells = [_PLAIN_FLOAT if is_float else PLAIN_INTEGER for is_float in are_floats]
    row = re.escape(sep).encode().join(cells)
    if not re.compile(rb"(?:%s\n)*+" % row).fullmatch(text, start):
        return {}
    return {i: np.float64 if is_float else np.int64 for i, is_float in enumerate(are_floats)}


def _without_other_rows(table: Table) -> Table:
    """Leave out empty rows, a header that joined files repeat, and totals or remarks at the end."""
    if table.frame[0].dtype != object:
        return table
    first = table.frame[0].to_numpy()
    for cells in [[""], table.header] if table.header else [[""]]:
        rows = np.flatnonzero(first == cells[0])
        for position in range(1, table.width):
            cell = cells[position] if position < len(cells) else ""
            rows = rows[[text.strip() == cell for text in table.frame[position].to_numpy()[rows]]]
        if len(rows):
            table = table.select(np.delete(np.arange(len(table)), rows))
            first = table.frame[0].to_numpy()
    if table.widths is not None:
        table = table.select((table.widths > 0).to_numpy() & ~_is_blank(table))
    if not len(table):
        raise table.document.error("the file has a header, but no rows under it.")
    stop = len(table)
    while stop > 1 and _is_footer(table.select(slice(stop))):
        stop -= 1
    if stop < len(table):
        table.document.note(f"skipped {table.describe(stop)} and any below it as a footer")
    return table.select(slice(stop))


def _is_blank(table: Table) -> np.ndarray:
    """Mark the rows of one cell that holds only blanks."""
    assert table.widths is not None
    is_blank = (table.widths == 1).to_numpy().copy()
    is_blank[is_blank] = [not text.strip() for text in table.frame[0].to_numpy()[is_blank]]
    return is_blank


def _is_footer(table: Table) -> bool:
    """Tell a last row of totals or remarks from that of a node with such a name."""
    first, *others = table.row(-1)
    if not _FOOTER.match(f"{first} {' '.join(others)}" if table.sep == " " else first):
        return False
    if table.header and first in table.header:
        return False  # a matrix has it on two sides
    is_total = first.rstrip(":").lower() == "total" and all(map(is_number, others))
    is_prose = table.sep == " " and table.widths is not None
    return is_total or is_prose or not all(others) or first.startswith("(")


def _fit_header(table: Table) -> Table:
    """Drop the empty columns at the right, and give each other column a label."""
    header, width = table.header, table.width
    while width > 1 and not any((header or [])[width - 1 :]) and _is_empty(table, width - 1):
        width -= 1
    widths = None if table.widths is None else table.widths.clip(upper=width)
    table = replace(table, frame=table.frame.iloc[:, :width], widths=widths)
    usual = width if widths is None else int(widths.mode().max())
    if header and usual == len(header) + 1:
        header = ["", *header] if _has_row_names(table, header) else [*header, ""]
    usual = min(len(header), width) if header else usual
    header = header and (header + [""] * width)[:width]
    return replace(table, header=header, usual_width=usual).select(slice(None))


def _is_empty(table: Table, position: int) -> bool:
    column = table.frame[position]
    return column.dtype == object and not any(map(str.strip, column))


def _has_row_names(table: Table, header: list[str]) -> bool:
    """Tell which column lacks its label. R's write.table puts none above its row names."""
    names = table.texts(0).texts
    if len(names) < len(table):
        return False
    is_quoted = QUOTED_BY_R.match(table.document.text)
    if is_quoted or set(names) == set(header) or (len(names) > 2 and is_serial(names)):
        return True
    raise AmbiguityError(
        "the header is one label short, and the first column or the last may lack it. Add it."
    )
