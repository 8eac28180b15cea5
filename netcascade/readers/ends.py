"""Find the two columns of an edge list that hold the ends of its edges."""

import re

from netcascade._base.errors import format_values
from netcascade.graph.column_labels import is_index_label, is_weight_label, key, nomination_columns
from netcascade.graph.end_columns import SAMPLE, Ends, choose_ends
from netcascade.readers.options import Options
from netcascade.readers.rows import Rows
from netcascade.readers.tables import usual_width

_OTHER_COLUMNS = "source= and target= name other columns"


def find_ends(rows: Rows, header: list[str] | None, options: Options) -> tuple[int, int]:
    """Return the positions of the source and target columns."""
    if options.source is not None and options.target is not None:
        source = _position(rows, header, "source", options.source)
        target = _position(rows, header, "target", options.target)
        if source == target:
            raise ValueError("source= and target= name the same column.")
        return source, target
    if header is None:
        return _unlabelled_ends(rows)
    ends = likely_ends(rows, header) if len(header) > 1 else None
    if not ends or any(is_weight_label(header[end]) for end in ends.pair):
        raise rows.document.error(
            "found no columns for the two ends of an edge among "
            f"{format_values(header, limit=20)}. Name them with source= and target=."
        )
    if not ends.is_labelled or key(header[ends.pair[1]]).endswith("2"):
        _check_other_tables(rows, header)
    beside = header[max(ends.pair) + 1 :]
    if ends.rival or (not ends.is_labelled and beside and not is_weight_label(beside[0])):
        rows.document.note(f"{ends.describe(header)}; {_OTHER_COLUMNS}")
    return ends.pair


def likely_ends(rows: Rows, header: list[str] | None) -> Ends:
    """Choose the ends by the rule that holds for DataFrames too."""
    sample, width = rows[:SAMPLE], len(header or rows.row(0))
    return choose_ends(header, width, lambda position: sample.columns(position).tolist())


def _check_other_tables(rows: Rows, header: list[str]) -> None:
    while len(header) > 2 and is_index_label(header[0]):
        header = header[1:]
    if list(map(key, header[:2])) in (["id", "label"], ["id", "name"]) and (
        not nomination_columns(header)
    ):
        raise rows.document.error(
            "this looks like a table of nodes. Read the file of edges, and pass this one as nodes=."
        )
    if columns := nomination_columns(header):
        labels = format_values([header[column] for column in columns])
        doubt = f"the columns {labels} seem to list each node's neighbours"
        if columns[0] > 1 and key(header[1]) not in ("label", "name"):
            rows.document.note(f"{doubt}; nc.read_nominations reads such a survey")
        else:
            raise rows.document.error(
                f"{doubt}. If so, use nc.read_nominations, or pass format='adjlist' and "
                "header=True; if not, pass source= and target=."
            )


def _unlabelled_ends(rows: Rows) -> tuple[int, int]:
    if len(rows.row(0)) < 3:
        return 0, 1
    if len(rows) <= 2 and rows.widths.min() > 4:
        rows.note(0, f"read {rows.show(0)} as one edge; each edge needs a row of its own")
    sample = rows[:SAMPLE]
    if all(re.fullmatch(r"<?[-=]+>|-+|>|→", text) for text in sample.columns(1).texts):
        return 0, 2
    if rows.sep == " " and all(map(str.istitle, filter(None, sample.columns(0, 1, 2).texts))):
        rows.note(0, f"split {rows.show(0)} at its spaces; names that hold any need quotes")
        return 0, 1
    ends = likely_ends(rows, None)
    if ends.rival:
        source, target = ends.rival
        rows.document.note(f"{ends.describe(None)}; {_OTHER_COLUMNS}, as in {source=}, {target=}")
    return ends.pair


def _position(rows: Rows, header: list[str] | None, option: str, column: str | int) -> int:
    width = len(header) if header else usual_width(rows)
    if isinstance(column, int):
        if 0 <= column < width:
            return column
        raise rows.document.error(f"{option}={column}, but the columns are 0 to {width - 1}.")
    if header is None:
        raise rows.document.error(
            f"found no header with both the columns that source= and target= name. The first "
            f"row is {rows.show(0)}. Without a header, give their positions, counted from 0."
        )
    for labels, wanted in ((header, column), (list(map(key, header)), key(column))):
        if wanted in labels:
            return labels.index(wanted)
    raise rows.document.error(
        f"{option}={column!r} is not among {format_values(header, limit=20)}."
    )
