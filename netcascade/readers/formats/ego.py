"""SNAP's ego archives: for each ego, its friends' ties, features and circles."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.names import sort_names
from netcascade.readers.rows import Column, Rows, split_rows
from netcascade.readers.unpack import EGO_SUFFIXES


def is_ego_archive(documents: list[Document]) -> bool:
    """Tell whether some ego has both its ties and its features here."""
    return any({".edges", ".feat"} <= files.keys() for files in _by_ego(documents).values())


def read_ego_archive(documents: list[Document]) -> NetworkArrays:
    """Join the ego networks. An ego is tied to every node that has features in its network."""
    egos = _by_ego(documents)
    code_of = {ego: code for code, ego in enumerate(egos)}

    def encode(ids: Column) -> np.ndarray:
        codes = [code_of.setdefault(text, len(code_of)) for text in ids.texts]
        return np.array(codes, dtype=np.int64)[ids.codes]

    ties, spokes = [], []
    features: dict[str, set[str]] = defaultdict(set)
    for ego, files in egos.items():
        if missing := {".edges", ".feat"} - files.keys():
            present = next(iter(files.values()))
            raise present.error(f"the archive lacks {ego}{min(missing)}, which goes with this.")
        rows, friends = split_rows(files[".edges"]), split_rows(files[".feat"])
        if (wrong := rows.widths != 2).any():
            raise rows.error(wrong.argmax(), f"expected two ids, not {rows.show(wrong.argmax())}.")
        ties.append(encode(rows.columns(0, 1)).reshape(2, -1))
        spokes.append([np.full(len(friends), code_of[ego]), encode(friends.columns(0))])
        for node, feature in _features(ego, files, friends):
            features[node].add(feature)

    circles = defaultdict(list)
    for label, members in read_circles(documents).items():
        for member in members:
            code_of.setdefault(member, len(code_of))
            circles[member].append(label)

    names, place = sort_names(Column(np.arange(len(code_of)), list(code_of)))
    among_friends = np.unique(np.hstack(ties), axis=1)
    # Facebook's ties are listed both ways. Those of Twitter and Google+ are arcs.
    is_mutual = np.array_equal(among_friends, np.unique(among_friends[::-1], axis=1))
    ends = place[np.hstack([among_friends, *spokes])]
    sources, targets = np.unique(np.sort(ends, axis=0) if is_mutual else ends, axis=1)
    nodes = {
        "ego": [name in egos for name in names],
        "circles": [circles[name] for name in names],
        "features": [sorted(features[name]) for name in names],
    }
    return NetworkArrays(
        names, sources, targets, pd.DataFrame(nodes), two_way=is_mutual, declares_order=False
    )


def read_circles(documents: list[Document]) -> dict[str, list[str]]:
    """Return the members of each circle. Names repeat between egos, so each has its ego's too."""
    circles: dict[str, list[str]] = {}
    for ego, files in _by_ego(documents).items():
        if ".circles" in files:
            rows = split_rows(files[".circles"], "\t" if b"\t" in files[".circles"].text else " ")
            for name, *members in rows.head(len(rows)):
                circles.setdefault(f"{ego}/{name}", []).extend(filter(None, members))
    return circles


def _by_ego(documents: list[Document]) -> dict[str, dict[str, Document]]:
    egos: dict[str, dict[str, Document]] = defaultdict(dict)
    for document in sorted(documents, key=lambda d: (len(d.path.stem), d.path.stem)):
        if document.path.suffix in EGO_SUFFIXES:
            egos[document.path.stem][document.path.suffix] = document
    return dict(egos)


def _features(ego: str, files: dict[str, Document], friends: Rows) -> Iterator[tuple[str, str]]:
    """Yield each node with each feature that it has."""
    if ".featnames" not in files:
        return
    lines = files[".featnames"].text.decode().split("\n")
    labels = [line.partition(" ")[2] for line in lines if line]
    tables = [(friends.columns(0).tolist(), friends.without_columns(1))]
    if ".egofeat" in files:
        own = split_rows(files[".egofeat"])
        tables.append(([ego] * len(own), own))
    for nodes, flags in tables:
        if (wrong := flags.widths != len(labels)).any():
            raise flags.error(wrong.argmax(), f"expected {len(labels):,} features.")
        is_set = flags.cells().where("1".__eq__).reshape(len(flags), len(labels))
        yield from ((nodes[row], labels[column]) for row, column in np.argwhere(is_set).tolist())
