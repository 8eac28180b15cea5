"""UCINET's DL files. igraph's reader refuses several relations, and headers as they are typed."""

import difflib
import re
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.formats.matrix import from_entries
from netcascade.readers.names import numbered_nodes
from netcascade.readers.options import Options, choose
from netcascade.readers.rows import Indices, Rows, split_rows
from netcascade.readers.two_mode import from_incidence
from netcascade.readers.values import cell_numbers, is_count, node_indices

Entries: TypeAlias = tuple[Indices, Indices, NDArray[np.float64]]

_LAYOUTS = {
    **{name: name for name in ("fullmatrix", "upperhalf", "lowerhalf")},
    **{f"{name}{mode}": name for name in ("edgelist", "nodelist") for mode in "12"},
    **{"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"},
    **{"el1": "edgelist", "el2": "edgelist", "nl1": "nodelist", "nl2": "nodelist"},
    **dict.fromkeys(("nodelist1b", "nl1b"), "counted list"),
}
_DATA = re.compile(rb"(?im)\bdata[ \t]*[:;]|^[ \t]*data[ \t]*$")
_LABELS = re.compile(
    r"(?i)\b(?:(row|col|level|matrix)\w*[ \t]+)?labels[ \t]*(?::|(?=\n)|=?[ \t]*(embedded):?)"
)
_SETTING = re.compile(r"(?i)\b(n|nr|nc|nm|format|diagonal)\b[ \t]*[=:]?[ \t]*(\w+)")


@dataclass
class DL:
    """A DL file: matrices of one shape, each a block of rows in the given layout."""

    document: Document
    shape: tuple[int, int]
    layout: str
    has_diagonal: bool
    labels: dict[str, list[str]]  # by "row", "col" and "level"
    embedded: set[str]
    blocks: list[Rows]
    is_two_mode: bool = False

    def entries(self, level: int = 0) -> Entries:
        """Return the rows, columns and values of one matrix. What is missing is NaN."""
        block = self.blocks[level]
        if self.layout == "edgelist":
            if (wrong := (block.widths < 2) | (block.widths > 3)).any():
                row = wrong.argmax()
                raise block.error(row, f"expected two nodes and a value, not {block.show(row)}.")
            values = np.ones(len(block))
            values[block.widths == 3] = cell_numbers(block.without_columns(2))
            targets = block.without_columns(1)
            return self._indices(block, "row"), self._indices(targets, "col"), values
        if self.layout == "nodelist":
            others = block.without_columns(1)
            sources = self._indices(block, "row")[others.coordinates()[0]]
            return sources, self._indices(others.one_cell_each(), "col"), np.ones(len(sources))
        if self.layout == "counted list":
            return self._counted_entries(block)
        return self._dense_entries(block)

    def _counted_entries(self, block: Rows) -> Entries:
        """Read a row for each node in turn: the number of its neighbours, and then those."""
        if len(block) != self.shape[0]:
            raise self.document.error(
                f"NODELIST1B needs a row for each of {self.shape[0]:,} nodes, not {len(block):,}."
            )
        others = block.without_columns(1)
        if (wrong := others.widths.astype(str) != block.columns(0).tolist()).any():
            row = wrong.argmax()
            raise block.error(row, f"{block.show(row)} does not begin with the count of the rest.")
        sources = others.coordinates()[0]
        return sources, self._indices(others.one_cell_each(), "col"), np.ones(len(sources))

    def _dense_entries(self, cells: Rows) -> Entries:
        height, width = self.shape
        stored = np.ones((height, width), dtype=bool)
        stored = {"upperhalf": np.triu, "lowerhalf": np.tril}.get(self.layout, np.copy)(stored)
        if not self.has_diagonal:
            np.fill_diagonal(stored, False)
        row_of, column_of = np.arange(height), np.arange(width)
        top = cells[: width if "col" in self.embedded else 0]
        cells = cells[len(top) :]
        if "row" in self.embedded:
            lengths = stored.sum(axis=1) + 1
            is_label = np.isin(np.arange(len(cells)), np.cumsum(lengths) - lengths)
            row_of, cells = self._indices(cells[is_label], "row"), cells[~is_label]
        if len(top):
            column_of = self._indices(top, "col")
        rows, columns = np.nonzero(stored)
        rows, columns, values = row_of[rows], column_of[columns], cell_numbers(cells)
        if self.layout == "fullmatrix":
            return rows, columns, values
        off = rows != columns
        return np.r_[rows, columns[off]], np.r_[columns, rows[off]], np.r_[values, values[off]]

    def _indices(self, rows: Rows, side: str) -> Indices:
        """Read the first cell of each row as a number, or as a label that may be new."""
        count = self.shape[side == "col"]
        codes, texts = rows.columns(0)
        if side not in self.embedded and (all(map(is_count, texts)) or not self.labels[side]):
            return node_indices(rows, [0], count)[0]
        labels, is_matrix = self.labels[side], "list" not in self.layout
        position = {label: index for index, label in enumerate(labels)}
        folded = {label.casefold(): index for label, index in position.items()}
        for code, text in enumerate(texts):
            # UCINET knows no case. But each row of a matrix is a node, whatever its label.
            is_new = text.casefold() not in folded or (len(labels) < count and is_matrix)
            if text not in position and is_new:
                if len(labels) == count:
                    raise rows.error(
                        (codes == code).argmax(),
                        f"{text!r} is beyond the {count:,} declared labels.",
                    )
                position[text] = folded[text.casefold()] = len(labels)
                labels.append(text)
        indices = [position[t] if t in position else folded[t.casefold()] for t in texts]
        return np.array(indices, dtype=np.int64)[codes]


def read_dl(document: Document, options: Options) -> NetworkArrays:
    """Read one relation of a DL file."""
    dl = parse_dl(document)
    levels = dl.labels["level"]
    if len(levels) != len(dl.blocks):
        levels = numbered_nodes(document, len(dl.blocks))
    level = choose(document, levels, options.relation, "relations")
    rows, columns = dl.labels["row"], dl.labels["col"]
    is_two_mode = dl.is_two_mode or options.two_mode
    if not is_two_mode:
        if rows and columns and _folded(rows) != _folded(columns):
            raise document.error(
                "the rows and columns of the matrix have different labels. If they are two kinds "
                "of node, pass two_mode=True."
            )
        rows = columns = dl.labels["row"] = dl.labels["col"] = rows or columns
    # A label that is embedded may first appear in any relation.
    every = [dl.entries(i) for i in range(len(levels)) if dl.embedded or i == level]
    entries = every[level if dl.embedded else 0]
    rows, columns = (
        labels + numbered_nodes(document, count)[len(labels) :]
        for labels, count in zip((rows, columns), dl.shape, strict=True)
    )
    if is_two_mode:
        return from_incidence(document, rows, columns, entries)
    network = from_entries(document, rows, *entries)
    # A list may hold each undirected edge once, so it does not declare arcs.
    if "list" in dl.layout:
        return replace(network, two_way=network.two_way or None, is_triangle=False)
    return network


def _folded(labels: list[str]) -> list[str]:
    return [label.casefold() for label in labels]


def parse_dl(document: Document) -> DL:
    """Read the header, and split the data into its matrices."""
    text = document.text
    if not re.match(rb"(?i)\s*dl", text):
        raise document.error("the file does not begin with DL, so it is not in UCINET's format.")
    marker = _DATA.search(text)
    first_number = re.search(rb"(?m)^[ \t]*\d", text)
    start = marker.end() if marker else first_number.start() if first_number else len(text)
    head, *label_parts = _LABELS.split(text[: marker.start() if marker else start].decode())
    labels, embedded, more_settings = _labels(document, label_parts)
    settings = {key.lower(): value.lower() for key, value in _SETTING.findall(head + more_settings)}

    counts = [settings.get(key, settings.get("n", "")) for key in ("nr", "nc")]
    if not all(map(is_count, [*counts, settings.get("nm", "1")])):
        raise document.error("the DL header does not give the number of nodes as N=.")
    height, width, levels = int(counts[0]), int(counts[1]), int(settings.get("nm", 1))
    for side, count in (("row", height), ("col", width)):
        document.check_limit("nodes", count, f"the declared count of {count:,} nodes")
        if labels[side] and len(labels[side]) != count:
            raise document.error(f"the header has {len(labels[side]):,} labels, not {count:,}.")

    # Blank lines in place of the header keep the line numbers right.
    data = b"\n" * text.count(b"\n", 0, start) + _commas_to_blanks(text[start:])
    rows = split_rows(document, text=data)
    has_diagonal = settings.get("diagonal") != "absent"
    dl = DL(document, (height, width), "fullmatrix", has_diagonal, labels, embedded, [])
    if "format" in settings:
        nearest = difflib.get_close_matches(settings["format"], _LAYOUTS, n=1, cutoff=0.75)
        if not nearest:
            raise document.error(f"FORMAT={settings['format']} is none that can be read.")
        dl.layout = _LAYOUTS[nearest[0]]
    _split_blocks(dl, rows, levels, may_be_list="format" not in settings, is_list=not marker)
    is_declared = height != width or settings.get("format", "").endswith("2")
    dl.is_two_mode = is_declared or ("nr" in settings and _has_unlike_sides(dl))
    return dl


def _has_unlike_sides(dl: DL) -> bool:
    """Tell whether rows and columns both have labels, and none in common."""
    apart = replace(dl, labels={side: list(labels) for side, labels in dl.labels.items()})
    if dl.embedded and dl.layout == "fullmatrix":
        apart.entries()  # which collects the labels
    rows, columns = (set(_folded(apart.labels[side])) for side in ("row", "col"))
    return bool(rows and columns) and rows.isdisjoint(columns)


def _labels(document: Document, parts: list[str]) -> tuple[dict[str, list[str]], set[str], str]:
    """Return the listed labels, the sides with embedded ones, and settings found among them."""
    labels: dict[str, list[str]] = {"row": [], "col": [], "level": []}
    embedded, settings = set(), ""
    for side, is_embedded, body in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        sides = [side.lower().replace("matrix", "level")] if side else ["row", "col"]
        listed, *rest = re.split(r"(?i)(?=\b(?:format|diagonal|n[rcm]?)[ \t]*=)", body, maxsplit=1)
        settings += " ".join(["", *rest])
        if is_embedded or listed.strip().lower() == "embedded":
            embedded.update(sides)
            settings += f" {listed}"
        else:
            cells = split_rows(document, text=_commas_to_blanks(listed.encode())).cells()
            labels |= {side: cells.tolist() for side in sides}
    return labels, embedded, settings


def _commas_to_blanks(text: bytes) -> bytes:
    return re.sub(rb'("[^"\n]*")|,', lambda match: match[1] or b" ", text) if b"," in text else text


def _split_blocks(dl: DL, rows: Rows, levels: int, *, may_be_list: bool, is_list: bool) -> None:
    is_end = rows.begin_with("!")
    data = rows[~is_end]
    if "list" not in dl.layout:
        height, width = dl.shape
        size = height * width if dl.layout == "fullmatrix" else height * (height + 1) // 2
        size -= 0 if dl.has_diagonal else min(height, width)
        size += height * ("row" in dl.embedded) + width * ("col" in dl.embedded)
        found = int(data.widths.sum())
        fits = (
            found == size * levels and size > 0 and (height == width or dl.layout == "fullmatrix")
        )
        has_triples = np.isin(data.widths, (2, 3)).all()
        if has_triples and (may_be_list or is_end.any()) and (is_list or not fits):
            dl.layout = "edgelist"
        elif fits:
            cells = data.one_cell_each()
            dl.blocks = [cells[start : start + size] for start in range(0, found, size)]
            return
        else:
            raise dl.document.error(
                f"the header calls for {size * levels:,} entries but {found:,} follow, "
                "so the file may be cut short."
            )
    ends = [-1, *np.flatnonzero(is_end).tolist(), len(rows)]
    dl.blocks = [rows[start + 1 : stop] for start, stop in pairwise(ends)]
    if len(dl.blocks) > levels and not len(dl.blocks[-1]):
        dl.blocks.pop()
    if len(dl.blocks) != levels or not levels:
        raise dl.document.error(
            f"the header declares {levels:,} relations, not {len(dl.blocks):,}."
        )
