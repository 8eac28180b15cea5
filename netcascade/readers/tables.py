"""Delimited text as rows: its separator, and the lines that are no part of the table."""

import re
from collections import Counter

import numpy as np

from netcascade.graph.column_labels import node_pairs
from netcascade.readers.document import Document
from netcascade.readers.rows import Rows, split_rows
from netcascade.readers.values import is_count, is_number

HEAD = 30  # rows within which a title and a header are looked for

_EXCEL_HINT = re.compile(r'\A"?sep=([,;|\t])"?[,;\t]*\n', re.IGNORECASE)
_COMMENT = re.compile(r"\s*([#%]+(\s|$)|//\s|```)")
_FOOTER = re.compile(
    r"(?i)(grand )?totals?\b|sum\b|\(?\d+ (rows?|records?)\b|(source|notes?):|(generated|exported) "
)
_OPENING_COMMENTS = re.compile(rb"(?:[ \t]*(?:[#%].*)?\n)*+")
_TUPLE_NODES = re.compile(rb'(?m)^(\([^()"\n]*\)) (\([^()"\n]*\))(?= |$)')


def table_rows(document: Document, sep: str | None = None) -> Rows:
    """Split a table at its separator, and leave out its comments."""
    if document.is_frame:
        return split_rows(document, ",")
    text = document.text
    if hint := _EXCEL_HINT.match(document.opening):
        sep, text = sep or hint[1], text[hint.end() - 1 :]
    for opening in ("```", "// "):
        if document.opening.startswith(opening):
            text = re.sub(rb"(?m)^%s.*" % opening.encode(), b"", text)
    if sep in (None, " ") and _TUPLE_NODES.match(text):  # as networkx writes a grid
        sep, text = " ", _TUPLE_NODES.sub(rb'"\1" "\2"', text)
    rows = split_rows(document, sep or _separator(document), text)
    # Tabs are also used as mere blanks: mixed with spaces, or doubled to align columns.
    if rows.sep == "\t" and not sep and (_has_gap(rows) or (rows.widths == 1).any()):
        blank_separated = split_rows(document, " ", text)
        if len(np.unique(blank_separated.widths)) == 1:
            rows = blank_separated
    rows = _without_unspaced_comments(_below_opening_comments(rows))
    if not len(rows):
        raise document.error("the file is empty, or holds only comments.")
    _note_rows_taken_for_comments(rows)
    # A table need not begin in a sheet's first column.
    if not rows.row(-1)[0]:
        rows = rows.without_columns(int(rows.coordinates()[1][rows.cells().where(bool)].min()))
    return rows


def comments(document: Document) -> list[str]:
    """Return the comments above the first row, without their marks."""
    lines = [line.strip() for line in document.opening.split("\n", 4 * HEAD)[:-1] if line.strip()]
    start = next((i for i, line in enumerate(lines[:2]) if line[0] in "#%"), len(lines))
    stop = next((i for i in range(start, len(lines)) if lines[i][0] not in "#%"), len(lines))
    return [line.lstrip("#% \t") for line in lines[start:stop]]


def comment_labels(comment: str) -> list[str]:
    """Split a comment that may be a header."""
    return re.split(r"\s*[,;\t]\s*" if re.search(r"[,;\t]", comment) else " +", comment)


def usual_width(rows: Rows) -> int:
    """Return the commonest number of cells in a row; in a tie, the larger."""
    counts = np.bincount(rows.widths[-1000:], minlength=1)
    return int(np.flatnonzero(counts == counts.max())[-1])


def below_title(rows: Rows, start: int) -> Rows:
    """Skip the rows above ``start``."""
    return rows.skip(np.arange(len(rows)) < start, "a title") if start else rows


def split_header(rows: Rows) -> tuple[list[str], Rows]:
    """Take the first row as the header, and skip a row of units under it."""
    header, body = [label.strip() for label in rows.row(0)], rows[1:]
    header[0] = header[0].lstrip("#% ")
    if len(body) and all(re.fullmatch(r"|-+|[(\[]\D*[)\]]", cell) for cell in body.row(0)):
        body = body.skip(np.arange(len(body)) == 0, "a row of units")
    return header, body


def without_footer(rows: Rows) -> Rows:
    """Skip totals and remarks below the table. Remarks are told from data by their gaps."""
    stop, width = len(rows), usual_width(rows)
    while stop > 1 and _FOOTER.match((row := rows.row(stop - 1))[0]):
        is_total = row[0].rstrip(":").lower() == "total" and all(map(is_number, row[1:]))
        if len(row) >= max(width, 2) and all(row) and not is_total:
            break
        stop -= 1
    return rows.skip(np.arange(len(rows)) >= stop, "a footer")


def check_widths(rows: Rows, width: int, advice: str = "") -> None:
    """Refuse rows whose cells cannot be matched with columns.

    Between blanks, an empty cell cannot be seen, so only numbers may be left off a row's end.
    """
    wrong = rows.widths > width
    if rows.sep == " " and (short := rows.widths < width).any():
        wrong |= short & (not all(map(is_number, filter(None, rows.columns(width - 1).texts))))
    if wrong.any():
        if rows.sep == " " and usual_width(rows) < width:
            width = usual_width(rows)
            wrong = rows.widths != width
        row = wrong.argmax()
        raise rows.error(
            row,
            f"expected {width} fields but found {rows.widths[row]} in {rows.show(row)}. "
            f"Put quotes around text that holds the separator, or pass sep=.{advice}",
        )


def _separator(document: Document) -> str:
    unquoted = re.sub(r'"[^"]*"', "q", document.opening)
    lines = [line.strip(" ") for line in unquoted.split("\n")]
    lines = [line for line in lines if line.strip() and not _COMMENT.match(line)][:200]
    # A long title must not outvote a short table.
    lines = lines[len(lines) // 2 :] if not _splitters(lines) else lines
    found = _splitters(lines)
    if not found or _mostly(r"\d+ +\d+(\s|$)|\S+ \S+ \{.*\}$", lines):
        return " "
    if "\t" in found and not _mostly(r".*[,;]\t", lines):
        return "\t"
    if found.keys() == {","} and not any(
        "," in line and not re.fullmatch(r"[^\s,]+\s+[^\s,]+(\s+-?\d+(,\d+)?)+", line)
        for line in lines
    ):
        return " "  # the commas are decimal ones
    found.pop("\t", None)
    # Commas also stand in numbers and in names such as "Fox, George".
    if len(found) > 1 and not _mostly(r".*(\D,\S|,[^\d\s])", lines):
        found.pop(",", None)
    if {",", ";"} <= found.keys() and found[","][0] == found[";"][0] and _mostly(".*;.*,", lines):
        raise document.error(
            "both commas and semicolons could separate its columns. Pass sep=';' or sep=','."
        )
    return max(found, key=found.__getitem__, default="\t")


def _splitters(lines: list[str]) -> dict[str, tuple[int, int]]:
    """Rate the separators that most lines hold: by how many agree on a count, then by that."""
    found = {}
    for sep in "\t;|,":
        counts = Counter(line.count(sep) for line in lines if sep in line)
        if 2 * counts.total() > len(lines):
            found[sep] = counts.most_common(1)[0][::-1]
    return found


def _mostly(pattern: str, lines: list[str]) -> bool:
    return 2 * sum(bool(re.match(pattern, line)) for line in lines) > len(lines)


def _has_gap(rows: Rows) -> bool:
    return any(row[1:2] == [""] for row in rows.head(HEAD))


def _below_opening_comments(rows: Rows) -> Rows:
    """Leave out lines such as ``#script.py`` that stand above a plain comment at the top."""
    above = 0
    for number, line in enumerate(rows.document.opening.split("\n", HEAD)[:HEAD]):
        if not line.startswith(("#", "%")):
            break
        above = number if _COMMENT.match(line) else above
    return rows[int(rows.lines.searchsorted(above, "right")) :]


def _note_rows_taken_for_comments(rows: Rows) -> None:
    """Point out a comment amid the rows that could be one of them, such as ``# 1 fan,Ann``."""
    text = rows.document.text
    start = _OPENING_COMMENTS.match(text).end()  # type: ignore[union-attr]
    if rows.sep == " " or max(text.find(b"#", start), text.find(b"%", start)) < 0:
        return
    cell, sep = b"[^%s\n]" % re.escape(rows.sep.encode()), re.escape(rows.sep.encode())
    pattern = rb"\n([#%%]+ %s+(?:%s\S%s*){%d})\n" % (cell, sep, cell, usual_width(rows) - 1)
    found = re.compile(pattern).search(text, start) if usual_width(rows) > 1 else None
    if found and not node_pairs(found[1].decode().split(rows.sep)):
        rows.document.note(
            f"skipped {found[1].decode()[:60]!r} as a comment; a name that starts so needs quotes",
            line=text.count(b"\n", 0, found.start(1)) + 1,
        )


def _without_unspaced_comments(rows: Rows) -> Rows:
    """Tell comments such as ``#made by hand`` from rows that begin with a name like ``#metoo``."""
    marked = rows.begin_with("#%")
    if marked.all() or not marked.any():
        return rows
    plain = rows[~marked]
    widths = rows.widths[marked]
    fits = (widths >= min(2, plain.widths.min())) & (widths <= plain.widths.max())
    names = plain.columns(0, 1).texts
    if all(map(is_count, filter(None, names))):
        # Among integer ids, it is the header, a row such as "#x 3" below the top, or a comment.
        place, top = np.flatnonzero(marked), marked.argmin()
        ends_in_number = rows[marked].columns(1).where(is_number)
        is_named = rows[marked].columns(0).where(lambda name: name[1:2].isalpha())
        is_edge = fits & ends_in_number & is_named & (place > top)
        fits = is_edge | (fits & ~ends_in_number & (place == top - 1))
        if is_edge.any():
            _note_row_like_comment(rows, place[is_edge][0])
    elif fits[int(marked[0]) :].any() and not any(name.startswith(("#", "%")) for name in names):
        _note_row_like_comment(rows, np.flatnonzero(marked)[fits][-1])
    marked[marked] = ~fits
    return rows.skip(marked, "a comment")


def _note_row_like_comment(rows: Rows, row: int) -> None:
    rows.note(row, f"read {rows.show(row)} as data; a comment needs a space after its mark")
