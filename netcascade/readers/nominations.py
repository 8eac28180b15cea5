"""Surveys in which each respondent names others, such as friends or advisers."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

import igraph as ig
import numpy as np
import pandas as pd

from netcascade._base.arguments import check_choice, checks_keywords, is_collection
from netcascade._base.errors import format_values
from netcascade.graph.ambiguity import AmbiguityError, Code, suggests_calls
from netcascade.graph.ids import INTEGER, MARKS, MISSING, NUMBER_CODES, code_error, refuse_lists
from netcascade.graph.matrices import is_yes_or_no
from netcascade.graph.nodes import naming
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.names import as_ids
from netcascade.readers.options import Codes, Options, missing_codes
from netcascade.readers.read_table import TableLike, open_table
from netcascade.readers.simplify import simplify
from netcascade.readers.table import Table
from netcascade.readers.values import is_number, whole_as_integers

TIES = ("either", "mutual", "directed")

_FAR = 2  # times the highest id, or the nominations of the most popular person
_MOST_EXTRA_HEADERS = 2
_PERSON = ["group", "key"]


@checks_keywords
@suggests_calls
def read_nominations(
    table: TableLike,
    *,
    id: str,
    nominations: str | Iterable[str],
    group: str | None = None,
    missing: Codes | None = None,
    ties: str = "either",
    outsiders: str = "drop",
    names: str = "auto",
    relation: str | int | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    ignore_case: bool | None = None,
) -> ig.Graph:
    """Read the network of a survey in which each respondent names others.

    Parameters
    ----------
    table
        A row for each respondent: a pandas or polars DataFrame, or a CSV, Excel, Stata, SPSS,
        SAS, R or Parquet file. With one column of nominations, a respondent may have several rows.
    id
        The column of the respondents' own ids.
    nominations
        The columns of the ids that they named: a list, or a pattern such as ``"net*"``.
    group
        The column of the village, school or class within which ids count. Names are then like
        ``"10:1"``, for id 1 in group 10.
    missing
        The code or codes for "nobody", such as ``[0, 99]``. Blanks, NA and dots need none.
        With ``()``, no id is a code.
    ties
        An edge joins two people if "either" named the other, or only if that was "mutual". With
        "directed", an arc runs from the person named, who influences, to the one who named them.
    outsiders
        "drop" or "keep" those who were named but have no row.
    names, relation, sep, decimal, encoding, ignore_case
        As in `read`. `relation` also picks among the data frames of an R file.

    Returns
    -------
    igraph.Graph
        A simple graph, with vertices in row order and then any outsiders. The group and all other
        columns are vertex attributes, with a column's value labels if all its codes have one.
        The graph attribute ``notes`` tells of outsiders and self-nominations that were dropped.

    Raises
    ------
    FormatError
        If the table cannot be read, an id is missing or has two different rows, or an id stands
        out as a code for "nobody".

    Examples
    --------
    >>> survey = pd.DataFrame(
    ...     {"pupil": [1, 2, 3], "age": [14, 15, 14], "friend1": [2, 1, 1], "friend2": [3, 99, 2]}
    ... )
    >>> school = nc.read_nominations(
    ...     survey, id="pupil", nominations="friend*", missing=99, ties="mutual"
    ... )
    >>> school.get_edgelist(), school.vs["age"]
    ([(0, 1), (0, 2)], [14, 15, 14])
    """
    ties, named = check_choice("ties", ties, TIES), naming(names)
    keep = check_choice("outsiders", outsiders, ("drop", "keep")) == "keep"
    labels = list(nominations) if is_collection(nominations) else [nominations]
    if not all(isinstance(label, str) for label in [id, *labels, group or ""]):
        raise TypeError("id, nominations and group must be the labels of columns, as text.")
    options = Options(
        relation=relation,
        sep=sep,
        decimal=decimal,
        missing=missing_codes(missing),
        ignore_case=ignore_case,
    )
    with open_table(table, replace(options, header=True), encoding, [id]) as survey:
        arcs = nomination_arcs(survey, id, list(map(str, labels)), group, options, keep)
    network = as_ties(arcs, survey.document, ties)
    return network.with_graph_attributes(**named, notes=survey.document.report()).to_graph()


def as_ties(arcs: NetworkArrays, document: Document, ties: str) -> NetworkArrays:
    """Make a simple network from arcs that run to each respondent from those whom they named."""
    arcs = simplify(arcs, document, directed=True)
    if ties == "directed":
        return arcs
    if ties == "mutual":
        sources, targets, count = arcs.sources, arcs.targets, len(arcs.names)
        kept = np.isin(sources * count + targets, targets * count + sources)
        arcs = arcs.with_edges(kept)
    # Two nominations make one tie by design, so their merging is not reported.
    return simplify(arcs, replace(document, notes=[]), directed=False, combine="sum")


def nomination_arcs(
    table: Table,
    id: str,
    nominations: Sequence[str],
    group: str | None,
    options: Options,
    keep_outsiders: bool = False,
) -> NetworkArrays:
    """Return an arc to each respondent from each other person whom they named."""
    table.require_aligned_rows()
    document, own = table.document, table.position("id", id)
    within = None if group is None else table.position("group", group)
    columns = sorted({p for label in nominations for p in _matches(table, label)} - {own, within})
    if not columns or own == within:
        raise ValueError("id, group and nominations must name different columns.")
    refuse_other_answers(table, own, columns)
    attributes = table.attributes({own, *columns}, labelled=True).apply(whole_as_integers)
    rows, named = _respondents_and_named(table, own, within, columns, options)
    people = _each_once(document, rows, attributes, named if len(columns) > 1 else None)

    named = named[named["id"] != ""]
    is_outsider = _places(people, named) < 0
    if options.missing is None:
        _refuse_codes(named, people, is_outsider)
    outsiders = named[is_outsider].drop_duplicates(_PERSON)
    kept = attributes.loc[people.index]
    if keep_outsiders:
        people = pd.concat([people, outsiders])
        their_groups = attributes.loc[
            outsiders.index, [] if within is None else [table.label(within)]
        ]
        kept = pd.concat([kept.astype(object), their_groups])
    elif len(outsiders):
        document.note(
            f"dropped {is_outsider.sum():,} of {len(named):,} nominations, of ids that have no "
            f"row: {format_values(_names(outsiders))}; outsiders='keep' keeps them"
        )
        named = named[~is_outsider]

    arcs = np.column_stack([_places(people, named), _places(people, rows.loc[named.index])])
    sources, targets = np.unique(arcs, axis=0).T  # several questions often get the same answer
    names, is_loop = _names(people), sources == targets
    if looped := [names[vertex] for vertex in sources[is_loop]]:
        document.note(f"dropped the self-nominations of {format_values(looped)}")
    return NetworkArrays(names, sources[~is_loop], targets[~is_loop], kept.reset_index(drop=True))


def refuse_other_answers(table: Table, own: int, columns: list[int]) -> None:
    """Refuse cells that name no id: the questions' wording, the ticks of a roster, and lists."""
    ids = table.texts(own).tolist()
    words = next((row for row, text in enumerate(ids) if is_number(text)), 0)
    words *= words <= _MOST_EXTRA_HEADERS and all(is_number(t) or not t for t in ids[words:])
    words *= not any(map(is_number, table.select(slice(words)).texts(*columns).texts))
    if '{"ImportId"' in "".join(ids[:_MOST_EXTRA_HEADERS]):  # as Qualtrics exports a survey
        words = _MOST_EXTRA_HEADERS
    if words and all(ids[:words]):
        source = f"nc.read_table({table.document.name!r})" if table.sep else "frame"
        raise AmbiguityError(
            f"{table.describe(0)} seems to repeat the questions.",
            {f"the answers begin {words} rows lower": {"table": Code(f"{source}.iloc[{words}:]")}},
        )
    answers = table.texts(*columns).texts
    if (
        len(columns) > 1
        and len(set(ids)) > 2
        and any(answers)
        and is_yes_or_no(pd.DataFrame([answers]))
    ):
        raise AmbiguityError(
            "the nominations are ticks, as on a roster, and not ids. Label each such column with "
            "its person's id, leave out the others, and read that matrix with nc.read."
        )
    refuse_lists([*ids, *answers], None)


def _matches(table: Table, pattern: str) -> list[int]:
    labels = table.header or []
    found = [position for position, label in enumerate(labels) if label == pattern]
    found = found or [position for position, x in enumerate(labels) if fnmatchcase(x, pattern)]
    return found or [table.position("nominations", pattern)]


def _respondents_and_named(
    table: Table, own: int, within: int | None, columns: Collection[int], options: Options
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the ``group``, ``id`` and ``key`` of each row, and of each answer by its row."""
    cells = as_ids(table.texts(own, *columns), None, options.ignore_case)
    ids = np.array(cells.texts, object)[cells.codes].reshape(-1, len(table))
    # 007 matches 7, since a column that has a blank often loses its zeros.
    plain = [str(int(text)) if INTEGER.fullmatch(text) else text for text in cells.texts]
    keys = np.array(plain, object)[cells.codes].reshape(ids.shape)
    groups = np.full(len(table), "") if within is None else as_ids(table.texts(within)).tolist()
    rows = pd.DataFrame({"group": groups, "id": ids[0], "key": keys[0]}, dtype=object)
    is_blank = table.frame.isna().all(axis="columns").to_numpy()
    for column in ("id", "group")[: 1 + (within is not None)]:
        if (lacking := rows[column].isin(["", "NA", "."]).to_numpy() & ~is_blank).any():
            raise table.error(lacking.argmax(), f"has no {column}.")

    askers = np.repeat(rows.index, len(columns))
    answers = {"id": ids[1:].T.ravel(), "key": keys[1:].T.ravel()}
    named = pd.DataFrame(
        {"group": rows["group"].to_numpy()[askers], **answers}, askers, dtype=object
    )
    is_mark = named["id"].isin(MARKS) | named["id"].str.lower().isin(MISSING)
    is_mark &= ~named["id"].isin(rows["id"])  # Na is a name, too
    codes = options.missing or ()
    named.loc[(is_mark | named["key"].isin(codes) | named["id"].isin(codes)).to_numpy(), "id"] = ""
    return rows[~is_blank], named


def _each_once(
    document: Document, rows: pd.DataFrame, attributes: pd.DataFrame, named: pd.DataFrame | None
) -> pd.DataFrame:
    """Merge the rows of one respondent. They may differ only in a single column of nominations."""
    if (again := rows.duplicated(_PERSON)).any():
        answers = [] if named is None else [named["id"].groupby(level=0).agg(tuple)]
        shared = pd.concat(
            [rows[_PERSON], attributes.astype(str), *answers], axis=1, ignore_index=True
        )
        if len(differing := rows[again & ~shared.loc[rows.index].duplicated()]):
            hint = " If ids count within a village or class, pass group=." * (
                not any(rows["group"])
            )
            ids = format_values(_names(differing.drop_duplicates(_PERSON)))
            raise document.error(f"these ids have different rows: {ids}.{hint}")
        merged = format_values(_names(rows[again].drop_duplicates(_PERSON)))
        document.note(f"merged the rows of {merged}")
    return rows[~again]


def _refuse_codes(named: pd.DataFrame, people: pd.DataFrame, is_outsider: np.ndarray) -> None:
    """Refuse ids that look like codes for "nobody", and stand out from the others."""
    counts, own = named["key"].value_counts(), set(people["key"])
    numbers = [int(key) for key in own if INTEGER.fullmatch(key)]
    usual = [key for key in counts.index if key in NUMBER_CODES]
    most = max(counts[counts.index.isin(own)].drop(usual, errors="ignore"), default=0)
    suspects = [
        key
        for key in usual
        if counts[key] > _FAR * max(most, 1)
        or (key not in own and not 0 < int(key) <= _FAR * max(numbers, default=0))
    ]
    if len(numbers) == len(own):
        suspects += [
            key for key in named["key"][is_outsider].unique() if not INTEGER.fullmatch(key)
        ]
    if suspects:
        raise code_error(suspects)


def _places(people: pd.DataFrame, wanted: pd.DataFrame) -> np.ndarray:
    """Return where each of the `wanted` is among the `people`, or -1."""
    known, asked = (pd.MultiIndex.from_frame(one[_PERSON]) for one in (people, wanted))
    return known.get_indexer(asked).astype(np.int64)


def _names(people: pd.DataFrame) -> list[str]:
    pairs = zip(people["group"], people["id"], strict=True)
    return [f"{group}:{id}" if group else id for group, id in pairs]
