"""The school friendship files of Add Health, which users obtain from the study themselves."""

from dataclasses import replace
from pathlib import Path

import igraph as ig
import numpy as np
import pandas as pd

from netcascade._base.arguments import FilePath, check_bool, check_choice, checks_keywords
from netcascade._base.errors import format_values
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.formats.ucinet import DL, parse_dl
from netcascade.readers.members import pick_member, refuse_non_data
from netcascade.readers.names import numbered_nodes
from netcascade.readers.nominations import TIES, as_ties
from netcascade.readers.unpack import unpack
from netcascade.readers.values import attribute_frame, distinct_labels

_COLUMNS = ["sex", "race", "grade", "school"]
_CODES = {
    "sex": {1: "male", 2: "female"},
    "race": {1: "white", 2: "black", 3: "Hispanic", 4: "Asian", 5: "mixed or other"},
}


@checks_keywords
def read_add_health(path: FilePath, *, ties: str = "either", giant: bool = False) -> ig.Graph:
    r"""Read a school's friendship network from the user's own Add Health files.

    The reader has been tested only on invented samples of the layout. For a table with a row of
    nominations for each pupil, use `read_nominations`.

    Parameters
    ----------
    path
        The school's ``commN.dat``. Attributes are read from ``commN_att.dat`` beside it.
    ties
        An edge joins two pupils if either named the other, or only if both did. With
        "directed", an arc runs from the friend named, who influences, to the pupil who named them.
    giant
        Keep only the largest (weakly) connected component.

    Returns
    -------
    igraph.Graph
        Pupils are named by their numbers, and have ``sex``, ``race``, ``grade`` and, where the
        file has it, ``school``. A missing value is None. An edge's ``weight`` is the sum of the
        strengths of its nominations.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "comm900.dat")
    ...     _ = path.write_text("DL N=3 FORMAT=EDGELIST1 DATA:\n1 2 3\n2 1 1\n3 1 2")
    ...     _ = path.with_stem("comm900_att").write_text("DL NR=3 NC=3 DATA:\n1 1 9\n2 4 9\n0 2 8")
    ...     school = nc.read_add_health(path, ties="mutual")
    >>> school.get_edgelist(), school.vs["sex"]
    ([(0, 1)], ['male', 'female', None])
    """
    ties, giant = check_choice("ties", ties, TIES), check_bool("giant", giant)
    dl = _open(path, notes=[])
    document, (count, width) = dl.document, dl.shape
    if count != width or "_att" in document.path.name.lower():
        raise document.error(
            "this is not a file of friendships. Pass commN.dat, not commN_att.dat."
        )

    pupils, friends, strengths = dl.entries()
    named = strengths != 0
    weights = pd.DataFrame({"weight": pd.array(strengths[named])})
    nominations = NetworkArrays(
        numbered_nodes(document, count), friends[named], pupils[named], edge_attributes=weights
    )
    network = as_ties(nominations, document, ties)

    if attributes := _attribute_file(Path(path).expanduser()):
        network = replace(
            network, node_attributes=_pupils(_open(attributes, document.notes), count)
        )
    else:
        document.note("found no _att file beside it, so the pupils have no attributes")
    graph = network.with_graph_attributes(notes=document.report()).to_graph()
    return graph.connected_components("weak").giant() if giant and count else graph


def _open(path: FilePath, notes: list[str]) -> DL:
    document, _ = pick_member(unpack(path, notes), None)
    refuse_non_data(document)
    return parse_dl(document)


def _attribute_file(path: Path) -> Path | None:
    wanted = f"{path.name.partition('.')[0]}_att.".lower()
    found = [other for other in path.parent.iterdir() if other.name.lower().startswith(wanted)]
    return min(found, key=lambda other: (other.suffixes != path.suffixes, other), default=None)


def _pupils(dl: DL, count: int) -> pd.DataFrame:
    height, width = dl.shape
    if height != count:
        raise dl.document.error(f"the file has {height:,} pupils, but the school has {count:,}.")
    if not dl.labels["col"] and "col" not in dl.embedded and width > len(_COLUMNS):
        raise dl.document.error(f"the file has {width:,} columns, and no labels for them.")
    rows, columns, values = dl.entries()
    labels = distinct_labels(
        label.strip().lower() for label in dl.labels["col"] or _COLUMNS[:width]
    )
    table = np.zeros((height, len(labels)))  # what triples leave out is 0
    table[rows, columns] = values
    decoded = [_decode(dl.document, *column) for column in zip(labels, table.T, strict=True)]
    return attribute_frame(
        [dict(zip(labels, row, strict=True)) for row in zip(*decoded, strict=True)]
    )


def _decode(document: Document, label: str, values: np.ndarray) -> list[object]:
    missing = np.isnan(values) | ((values == 0) & (label in _COLUMNS[:3]))
    numbers = [int(value) if value.is_integer() else value for value in values.tolist()]
    if label not in _CODES:
        return [None if gap else number for number, gap in zip(numbers, missing, strict=True)]
    if unknown := sorted(set(values[~missing].tolist()) - _CODES[label].keys()):
        document.note(f"took the unknown codes {format_values(unknown)} for {label} as missing")
    return [_CODES[label].get(number) for number in numbers]
