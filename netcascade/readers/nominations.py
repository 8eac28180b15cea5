"""Surveys in which each respondent names others, such as friends or advisers."""

import re
from collections.abc import Hashable, Iterable
from dataclasses import replace
from decimal import Decimal

import igraph as ig
import numpy as np
import pandas as pd

from netcascade._base.arguments import FilePath, check_choice, checks_keywords, is_collection
from netcascade._base.errors import format_values
from netcascade.graph.conversion import PolarsFrame
from netcascade.graph.nodes import as_text, naming
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.names import canonical
from netcascade.readers.options import Options
from netcascade.readers.simplify import simplify
from netcascade.readers.survey_table import Columns, Survey, open_survey
from netcascade.readers.values import MISSING, look_alikes

TIES = ("either", "mutual", "directed")

_INTEGER = re.compile(r"-?[0-9]{1,100}")
_INTEGER_AS_FLOAT = re.compile(r"-?[0-9]{1,100}[.,]0+|-?[0-9](\.[0-9]+)?e\+[01][0-9]")
_MISSING_IN_STATA_OR_SAS = re.compile(r"\.[a-zA-Z_]?")
_USUAL_CODE = re.compile(r"0|-[0-9]+|9+[6-9]|88+|77+")
_FAR = 2  # times the highest id, or the nominations of the most popular person
_PERSON = ["group", "key"]


@checks_keywords
def read_nominations(
    table: FilePath | pd.DataFrame | PolarsFrame,
    *,
    id: str,
    nominations: str | Iterable[str],
    group: str | None = None,
    missing: Hashable | Iterable[Hashable] = (),
    ties: str = "either",
    outsiders: str = "drop",
    names: str = "auto",
    relation: str | int | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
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
    ties
        An edge joins two people if "either" named the other, or only if that was "mutual". With
        "directed", an arc runs from the person named, who influences, to the one who named them.
    outsiders
        "drop" or "keep" those who were named but have no row.
    names, relation, sep, decimal, encoding
        As in `read`. `relation` also picks among the data frames of an R file.

    Returns
    -------
    igraph.Graph
        A simple graph, with vertices in row order and then any outsiders. The group and all other
        columns are vertex attributes, with a column's value labels if all its codes have one.

    Raises
    ------
    FormatError
        If the table cannot be read, or an id is missing or has two different rows.

    Warns
    -----
    DataWarning
        Once, with all that was dropped, and any id that looks like a code for "nobody".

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
    labels = _listed(nominations)
    if not all(isinstance(label, str) for label in [id, *labels, group or ""]):
        raise TypeError("id, nominations and group must be the labels of columns, as text.")
    options = Options(relation=relation, sep=sep, decimal=decimal)
    survey = open_survey(table, Columns(id, list(map(str, labels)), group), options, encoding)
    arcs = nomination_arcs(survey, group, _listed(missing), keep_outsiders=keep)
    network = replace(as_ties(arcs, survey.document, ties), graph_attributes=named)
    survey.document.report()
    return network.to_graph(directed=ties == "directed")


def as_ties(arcs: NetworkArrays, document: Document, ties: str) -> NetworkArrays:
    """Make a simple network from arcs that run to each respondent from those whom they named."""
    arcs = simplify(arcs, document, directed=True)
    if ties == "directed":
        return arcs
    if ties == "mutual":
        sources, targets, count = arcs.sources, arcs.targets, len(arcs.names)
        kept = np.isin(sources * count + targets, targets * count + sources)
        weights = arcs.edge_attributes[kept] if len(arcs.edge_attributes) else arcs.edge_attributes
        arcs = replace(arcs, sources=sources[kept], targets=targets[kept], edge_attributes=weights)
    # Two nominations make one tie by design, so their merging is not reported.
    return simplify(arcs, replace(document, notes=[]), directed=False)


def nomination_arcs(
    survey: Survey, group: str | None, missing: Iterable[object] = (), keep_outsiders: bool = False
) -> NetworkArrays:
    """Return an arc to each respondent from each other person whom they named."""
    document, rows = survey.document, _respondents(survey, group)
    named = _nominations(survey, rows, {_key(_spelling(code)) for code in missing})
    people = rows.drop_duplicates(_PERSON)
    attributes = survey.attributes.loc[people.index]
    is_outsider = _places(people, named) < 0
    _note_codes(document, named, people, is_outsider)
    outsiders = named[is_outsider].drop_duplicates(_PERSON)
    if len(outsiders) and (twins := look_alikes(list({*people["key"], *outsiders["key"]}))):
        document.note(
            f"took ids that look alike for different people: {format_values(twins, limit=4)}"
        )
    if keep_outsiders:
        people = pd.concat([people, outsiders])
        their_groups = survey.attributes.loc[outsiders.index, [group] if group else []]
        attributes = pd.concat([attributes.astype(object), their_groups])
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
    attributes = attributes.reset_index(drop=True)
    return NetworkArrays(names, sources[~is_loop], targets[~is_loop], attributes)


def _respondents(survey: Survey, group: str | None) -> pd.DataFrame:
    """Return the ``group``, the ``id`` and its ``key`` for each row that is not blank."""
    document, ids = survey.document, _spellings(survey.ids)
    groups = "" if survey.groups is None else _spellings(survey.groups)
    rows = pd.DataFrame({"group": groups, "id": ids, "key": ids.map(_key)})
    answers = survey.nominations.apply(_spellings)
    is_blank = (ids == "") & (answers == "").all(axis=1) & survey.attributes.isna().all(axis=1)
    if (rows := rows[~is_blank]).empty:
        raise document.error("the table has no respondents.")
    gaps = {"id": rows["id"].isin(["", "NA"])}
    if group is not None:
        gaps["group"] = (rows["group"] == "") | survey.attributes.loc[rows.index, group].isna()
    for column, is_gap in gaps.items():
        if len(lacking := rows.index[is_gap]):
            raise document.error(
                f"these rows under the header have no {column}: {format_values(lacking + 1)}."
            )

    if (again := rows.duplicated(_PERSON)).any():
        is_long = answers.shape[1] == 1  # a row for each nomination
        shared = [rows[_PERSON], survey.attributes.astype(str), *[answers] * (not is_long)]
        is_copy = pd.concat(shared, axis=1, ignore_index=True).loc[rows.index].duplicated()
        if len(differing := rows[again & ~is_copy].drop_duplicates(_PERSON)):
            hint = " If ids count within a village or class, pass group=." * (survey.groups is None)
            raise document.error(
                f"these ids have different rows: {format_values(_names(differing))}.{hint}"
            )
        document.note(
            f"merged the rows of {format_values(_names(rows[again].drop_duplicates(_PERSON)))}"
        )
    return rows


def _nominations(survey: Survey, rows: pd.DataFrame, codes: set[str]) -> pd.DataFrame:
    """Return each person named, as `_respondents` would, indexed by the row that names them."""
    cells = survey.nominations.loc[rows.index]
    ids = pd.concat([_spellings(cells[column]) for column in cells]).sort_index(kind="stable")
    groups = rows["group"].loc[ids.index].to_numpy()
    named = pd.DataFrame({"group": groups, "id": ids, "key": ids.map(_key)})
    if taken := sorted(codes.intersection(rows["key"])):
        survey.document.note(
            f"missing= holds {format_values(taken)}, so nobody names who has that id"
        )
    is_word = ids.str.lower().isin(MISSING) & ~ids.isin(rows["id"])  # Na is a name, too
    return named[~(is_word | named["key"].isin(codes))]


def _note_codes(
    document: Document, named: pd.DataFrame, people: pd.DataFrame, is_outsider: np.ndarray
) -> None:
    """Point out ids that look like codes for "nobody", and stand out from the others."""
    counts, own = named["key"].value_counts(), set(people["key"])
    numbers = [int(key) for key in own if _INTEGER.fullmatch(key)]
    usual = [key for key in counts.index if _USUAL_CODE.fullmatch(key)]
    most = max(counts[counts.index.isin(own)].drop(usual, errors="ignore"), default=0)
    suspects = [
        key
        for key in usual
        if counts[key] > _FAR * max(most, 1)
        or (key not in own and not 0 < int(key) <= _FAR * max(numbers, default=0))
    ]
    strangers = named["key"][is_outsider].value_counts()
    if len(numbers) == len(own):
        suspects += [key for key in strangers.index if not _INTEGER.fullmatch(key)]
    if suspects:
        document.note(
            f"took {format_values(suspects)} for ids; if they are codes for 'nobody', pass them as "
            "missing="
        )


def _places(people: pd.DataFrame, wanted: pd.DataFrame) -> np.ndarray:
    """Return where each of the `wanted` is among the `people`, or -1."""
    known, asked = (pd.MultiIndex.from_frame(one[_PERSON]) for one in (people, wanted))
    return known.get_indexer(asked).astype(np.int64)


def _names(people: pd.DataFrame) -> list[str]:
    pairs = zip(people["group"], people["id"], strict=True)
    return [f"{group}:{id}" if group else id for group, id in pairs]


def _spellings(column: pd.Series) -> pd.Series:
    codes, distinct = pd.factorize(column)
    texts = np.array([*map(_spelling, distinct), ""], object)  # a missing value's code is -1
    return pd.Series(texts[codes], column.index, object)


def _spelling(value: object) -> str:
    """Return an id as text, without the marks of having been a float. A dot becomes empty."""
    text = canonical(as_text(value)).strip()
    if _INTEGER_AS_FLOAT.fullmatch(text) and (number := Decimal(text.replace(",", "."))) == int(
        number
    ):
        return str(int(number))
    return "" if _MISSING_IN_STATA_OR_SAS.fullmatch(text) else text


def _key(spelling: str) -> str:
    """Match 007 with 7, since a column that has a blank often loses its zeros."""
    return str(int(spelling)) if _INTEGER.fullmatch(spelling) else spelling


def _listed(values: object) -> list[object]:
    return list(values) if is_collection(values) else [values]
