"""Pajek networks (.net) and projects (.paj). igraph's reader refuses several relations."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import pairwise, takewhile
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from netcascade.graph.ids import MISSING
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.formats.matrix import from_entries
from netcascade.readers.names import can_name, numbered_nodes
from netcascade.readers.options import Options, choose
from netcascade.readers.rows import Rows, split_rows
from netcascade.readers.values import (
    attribute,
    attribute_frame,
    cell_numbers,
    distinct_labels,
    is_count,
    is_number,
    literal,
    node_indices,
)

_EDGE_SECTIONS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_VALUE_SECTIONS = ("partition", "vector")
_OTHER_SECTIONS = ("permutation", "cluster", "hierarchy", "description")
# A time interval such as [5-10,12-*]. The first two cells of a line, and quoted text, hold none.
_INTERVAL = re.compile(
    rb'(?m)(^[ \t]*\S+[ \t]+(?:"[^"\n]*"|\S+)|"[^"\n]*")|(?<=[ \t])\[[\d*][-\d*, ]*\]'
)
_SHAPES = ("ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman")


class _Section(NamedTuple):
    keyword: str
    arguments: list[str]
    line: int
    rows: Rows


@dataclass
class _Network:
    """The sections of one network in a project."""

    title: str
    vertices: _Section
    relations: dict[str, list[_Section]] = field(default_factory=lambda: defaultdict(list))


def read_pajek(document: Document, options: Options) -> NetworkArrays:
    """Read one relation of one network, with the partitions and vectors that fit it."""
    sections = _sections(document)
    networks = _networks(document, sections)
    choices = [
        ("/".join(filter(None, [network.title * (len(networks) > 1), relation])), network, parts)
        for network in networks
        for relation, parts in (_named_relations(network) or {"": []}).items()
    ]
    labels = [label or str(number) for number, (label, _, _) in enumerate(choices, start=1)]
    _, network, parts = choices[choose(document, labels, options.relation, "relations")]

    names, nodes = _vertices(document, network.vertices)
    if options.two_mode and len(_counts(network.vertices)) == 1:
        raise document.error(
            "two_mode=True needs the number of the first kind of node too, as in *Vertices 5 3."
        )
    values = {
        title: column
        for title, column in _node_values(sections).items()
        if len(column) == len(names) or len(networks) == 1
    }
    for title, label in zip(values, distinct_labels(values, nodes), strict=True):
        if len(values[title]) == len(names):
            nodes[label] = values[title]
        else:
            document.note(f"skipped {title!r}, which has not one value for each vertex")

    pieces = [_edges(part, network.vertices, names) for part in parts if len(part.rows)]
    if not pieces:
        no_edges = np.empty(0, dtype=np.int64)
        return NetworkArrays(names, no_edges, no_edges, nodes)
    edges = pd.concat(
        [piece.edge_attributes.reindex(range(len(piece.sources))) for piece in pieces],
        ignore_index=True,
    )
    if "weight" in edges:
        is_given = [np.full(len(p.sources), "weight" in p.edge_attributes) for p in pieces]
        edges["weight"] = edges["weight"].where(np.concatenate(is_given), 1)  # Pajek's default
        if count := edges["weight"].isna().sum():
            document.note(f"a weight is missing ({count:,} in all)")
    return NetworkArrays(
        names,
        np.concatenate([piece.sources for piece in pieces]),
        np.concatenate([piece.targets for piece in pieces]),
        nodes,
        edges,
        two_way=np.concatenate([np.full(len(piece.sources), piece.two_way) for piece in pieces]),
        is_triangle=all(piece.is_triangle for piece in pieces),
    )


def read_partitions(document: Document) -> dict[str, pd.Series]:
    """Read a .clu file, in vertex order, or the partitions of a project, by name if it has any."""
    sections = _sections(document)
    if len(sections) == 1:
        sections.insert(0, sections[0]._replace(keyword="partition", arguments=[]))
    partitions = _node_values(sections, kinds=("partition",))
    if sections[0].keyword not in ("network", "vertices"):
        return partitions
    names, _ = _vertices(document, _networks(document, sections)[0].vertices)
    return {
        title: labels.set_axis(names) if len(labels) == len(names) else labels
        for title, labels in partitions.items()
    }


def _sections(document: Document) -> list[_Section]:
    # Pajek knows no escapes, and other writers put a backslash before a quote in a label.
    text = re.sub(rb'\\"(?=[^"\n]+"|"\s)', b'""', document.text)
    if b"[" in text and (timeless := _INTERVAL.sub(rb"\1", text)) != text:
        document.note("left out time intervals such as [5-10], so all nodes and edges are present")
        text = timeless
    rows = split_rows(document, text=text)
    rows = rows[~rows.begin_with("%")]
    starts = np.flatnonzero(rows.begin_with("*")).tolist()
    if not starts:
        raise document.error("found no *Vertices line, so this is not a Pajek file.")
    if starts[0]:
        document.note(f"skipped {rows.show(0)} as a title", int(rows.lines[0]))
    sections = []
    for start, stop in pairwise([*starts, len(rows)]):
        keyword, *arguments = rows.row(start)
        line = int(rows.lines[start])
        sections.append(_Section(keyword[1:].lower(), arguments, line, rows[start + 1 : stop]))
    return sections


def _networks(document: Document, sections: list[_Section]) -> list[_Network]:
    networks: list[_Network] = []
    for before, section in zip([None, *sections], sections, strict=False):
        if section.keyword == "vertices":
            if before is None or before.keyword == "network":
                networks.append(_Network(" ".join(before.arguments) if before else "", section))
        elif section.keyword in _EDGE_SECTIONS:
            if not networks:
                raise document.error("edges come before any *Vertices line.", section.line)
            for number, part in _by_relation(section):
                networks[-1].relations[number].append(part)
        elif section.keyword not in ("network", *_VALUE_SECTIONS):
            if section.keyword not in _OTHER_SECTIONS and len(section.rows):
                raise document.error(
                    f"Pajek has no section *{section.keyword[:40]}. If it lists ties, call it "
                    "*Edges or *Arcs.",
                    section.line,
                )
            document.note(f"skipped the section *{section.keyword[:40]}", section.line)
    if not networks:
        raise document.error("found no network with a *Vertices line.")
    return networks


def _by_relation(section: _Section) -> list[tuple[str, _Section]]:
    """Split by relation number, which stands in the heading or, as ``2:``, before a row."""
    heading = re.match(r": ?(\d+)", " ".join(section.arguments))
    first = section.rows.columns(0)
    prefixed = first.where(lambda text: text.endswith(":"))
    parts = [(heading[1] if heading else "", section._replace(rows=section.rows[~prefixed]))]
    for code in np.unique(first.codes[prefixed]):
        rows = section.rows[first.codes == code].without_columns(1)
        parts.append((first.texts[code][:-1], section._replace(arguments=[], rows=rows)))
    return [(number, part) for number, part in parts if number or len(part.rows)]


def _named_relations(network: _Network) -> dict[str, list[_Section]]:
    titles = [
        next(filter(None, (re.sub(r"^: ?\d+ ?", "", " ".join(p.arguments)) for p in parts)), number)
        for number, parts in network.relations.items()
    ]
    return dict(zip(distinct_labels(titles), network.relations.values(), strict=True))


def _counts(section: _Section) -> list[int]:
    """Return the number of vertices and, in a two-mode network, that of the first kind."""
    document, counts = section.rows.document, section.arguments[:2]
    if not counts or not all(map(is_count, counts)) or int(counts[-1]) > int(counts[0]):
        raise document.error("*Vertices must be followed by their number.", section.line)
    count = int(counts[0])
    document.check_limit("nodes", count, f"the declared count of {count:,} nodes", section.line)
    return list(map(int, counts))


def _vertices(document: Document, section: _Section) -> tuple[list[str], pd.DataFrame]:
    count, *first_kind = _counts(section)
    rows, numbers = section.rows, numbered_nodes(document, count)
    (listed,) = node_indices(rows, [0], count)
    if (repeated := pd.Index(listed).duplicated()).any():
        raise rows.error(repeated.argmax(), "this vertex is listed twice.")
    labels, records = numbers.copy(), []
    for index, row in zip(listed.tolist(), rows.head(len(rows)), strict=True):
        labels[index] = row[1] if len(row) > 1 else labels[index]
        place = list(takewhile(is_number, row[2:5]))
        rest = row[2 + len(place) :]
        shape = {"shape": rest.pop(0)} if rest and rest[0] in _SHAPES else {}
        records.append(dict(zip("xyz", map(literal, place), strict=False)) | shape | _pairs(rest))
    nodes = attribute_frame(records).set_axis(listed).reindex(range(count))
    if first_kind:
        nodes["type"] = np.arange(count) >= first_kind[0]
    if can_name(document, labels):
        return labels, nodes
    return numbers, nodes.assign(label=labels)


def _pairs(cells: list[str]) -> dict[str, Any]:
    """Read keys and their values. A number is no key."""
    pairs = takewhile(
        lambda pair: not is_number(pair[0]), zip(cells[::2], cells[1::2], strict=False)
    )
    return {key: literal(value) for key, value in pairs}


def _node_values(
    sections: list[_Section], kinds: tuple[str, ...] = _VALUE_SECTIONS
) -> dict[str, pd.Series]:
    titles, columns = [], []
    for heading, section in pairwise(sections):
        if heading.keyword in kinds and section.keyword == "vertices":
            rows, count = section.rows, _counts(section)[0]
            if len(rows) != count or (rows.widths != 1).any():
                raise rows.document.error(
                    f"expected {count:,} lines of one value each, but found {len(rows):,} lines "
                    f"with {rows.widths.sum():,} values.",
                    section.line,
                )
            title = re.sub(r"(?i)\.(clu|vec)$", "", " ".join(heading.arguments)) or heading.keyword
            titles.append(title)
            columns.append(attribute(rows.columns(0), "."))
    return dict(zip(distinct_labels(titles), columns, strict=True))


def _edges(section: _Section, vertices: _Section, names: list[str]) -> NetworkArrays:
    rows, count = section.rows, len(names)
    two_way = section.keyword.startswith("edges")
    if section.keyword == "matrix":
        offset = (*_counts(vertices), 0)[1]
        height, width = offset or count, count - offset
        values = cell_numbers(rows)
        if len(values) != height * width:
            raise rows.document.error(
                f"the matrix has {len(values):,} entries, not {height:,} × {width:,}.", section.line
            )
        sources, targets = np.divmod(np.arange(len(values)), width)
        network = from_entries(rows.document, names, sources, targets + offset, values)
        return replace(network, two_way=True, is_triangle=False) if offset else network
    if section.keyword.endswith("list"):
        row, position = rows.coordinates()
        (nodes,) = node_indices(rows.one_cell_each(), [0], count, signed=True)
        sources, targets = nodes[position == 0][row], nodes
        return NetworkArrays(names, sources[position > 0], targets[position > 0], two_way=two_way)

    sources, targets = node_indices(rows, (0, 1), count)
    if rows.widths.max() <= 3:
        weighted = rows.widths == 3
        weights = np.ones(len(rows))
        weights[weighted] = cell_numbers(rows.without_columns(2))
        attributes = pd.DataFrame({"weight": pd.array(weights)} if weighted.any() else {})
    else:
        records = [_edge_record(row[2:]) for row in rows.head(len(rows))]
        default = {"weight": 1} if any("weight" in record for record in records) else {}
        attributes = attribute_frame([default | record for record in records])
    return NetworkArrays(names, sources, targets, edge_attributes=attributes, two_way=two_way)


def _edge_record(cells: list[str]) -> dict[str, Any]:
    if cells and cells[0].lower() in MISSING:
        return {"weight": np.nan} | _pairs(cells[1:])
    return _pairs(["weight", *cells] if cells and is_number(cells[0]) else cells)
