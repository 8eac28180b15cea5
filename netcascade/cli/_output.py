"""Tables and figures, written whole or not at all."""

from __future__ import annotations

import argparse
import os
import re
import shutil
import sys
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import netcascade as nc

if TYPE_CHECKING:
    import igraph as ig
    import pandas as pd

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@]")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_MOST_ROWS = 60  # on a terminal
_TABLES = ("csv", "tsv", "parquet", "xlsx")
_LIBRARIES = {"parquet": "pyarrow", "xlsx": "openpyxl"}


def add_output(parser: argparse.ArgumentParser, *, plot: bool = True, graph: bool = False) -> None:
    """Add ``--out``, which may take a `graph` too, and ``--plot`` for a command with a figure."""
    group, formats = parser.add_argument_group("output"), _TABLES + ("graphml",) * graph
    words = f"a .{', .'.join(formats)} file (default: a table on a terminal, and CSV in a pipe)"
    group.add_argument("--out", type=Path, metavar="FILE", help=words)
    if plot:
        group.add_argument("--plot", type=Path, metavar="FIGURE", help="a .png, .pdf or .svg file")
    parser.set_defaults(formats=formats)


def check_output(arguments: argparse.Namespace, *others: str) -> None:
    """Refuse, before any work is done, files that cannot be written or must not be."""
    from netcascade._base.errors import unknown_choice

    named = (getattr(arguments, name, None) for name in ("file", "nodes", "checkpoint"))
    taken = [Path(name) for name in (*named, *others) if name]
    for option in ("out", "plot"):
        if (path := getattr(arguments, option, None)) is not None:
            _check_writable(f"--{option} {path}", path, taken)
            taken.append(path)
    if (out := arguments.out) and (kind := _format(out)) and not _is_stream(out):
        if kind not in arguments.formats:
            raise unknown_choice("the format of --out", kind, arguments.formats)
        if kind in _LIBRARIES and not find_spec(_LIBRARIES[kind]):
            raise ImportError(f"--out {out} needs a library: pip install {_LIBRARIES[kind]}")
    if figure := getattr(arguments, "plot", None):
        from matplotlib.backend_bases import FigureCanvasBase

        if _format(figure) not in (formats := FigureCanvasBase.get_supported_filetypes()):
            raise unknown_choice("the format of --plot", _format(figure), formats)


def _check_writable(option: str, path: Path, taken: list[Path]) -> None:
    place = path.resolve()
    if any(
        place == other.resolve() or (path.exists() and other.resolve() in place.parents)
        for other in taken
    ):
        raise ValueError(f"{option} would overwrite another of this run's files.")
    if path.is_dir() or not path.parent.is_dir():
        raise ValueError(f"{option} must be a file in a folder that exists.")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise ValueError(f"{option} may not be written.")
    if path.is_file() and nc.datasets._is_a_dataset(place):
        raise ValueError(f"{option} would overwrite the file of a dataset.")
    if path.is_file() and zipfile.is_zipfile(path) and zipfile.Path(path, "header.json").exists():
        raise ValueError(f"{option} would overwrite a checkpoint.")


def write(
    arguments: argparse.Namespace,
    table: pd.DataFrame,
    plot: Callable[[], Any] | None = None,
    graph: ig.Graph | None = None,
) -> None:
    """Write a table without its index, and then the figure that `plot` draws if one is wanted.

    A table of the nodes of a `graph` may be written as that graph's attributes.
    """
    if arguments.out is not None:
        with replacing(arguments.out) as path:
            _write_file(path, _format(arguments.out), table, graph)
    elif sys.stdout.isatty():
        print(_readable(table), flush=True)
    else:
        sys.stdout.buffer.write(_delimited(table, ","))
        sys.stdout.flush()
    if plot is not None and arguments.plot is not None:
        import matplotlib as mpl

        mpl.use("agg")
        figure = plot().figure
        with replacing(arguments.plot) as path:
            figure.savefig(path, format=_format(arguments.plot), dpi=200)


def _write_file(path: Path, kind: str, table: pd.DataFrame, graph: ig.Graph | None) -> None:
    if kind == "graphml":
        nc.annotate(graph, table).write_graphml(str(path))
    elif kind == "parquet":  # where each column has one type
        mixed = [name for name, column in table.items() if len(set(map(type, column.dropna()))) > 1]
        table.astype(dict.fromkeys(mixed, "string")).to_parquet(path, index=False)
    elif kind == "xlsx":
        _write_workbook(path, table)
    else:
        path.write_bytes(_delimited(table, "\t" if kind == "tsv" else ","))


def _write_workbook(path: Path, table: pd.DataFrame) -> None:
    import pandas as pd
    from openpyxl.utils.exceptions import IllegalCharacterError

    with path.open("wb") as file, pd.ExcelWriter(file, engine="openpyxl") as workbook:
        try:
            table.to_excel(workbook, index=False)
        except IllegalCharacterError:
            raise ValueError(
                "Excel cannot hold this table's control characters; use CSV."
            ) from None
        for row in workbook.book.active:
            for cell in row:
                if isinstance(cell.value, str):  # and so no formula, nor an error such as #N/A
                    cell.data_type = "s"


def _delimited(table: pd.DataFrame, separator: str) -> bytes:
    """Put an apostrophe before any text that a spreadsheet would run as a formula."""

    def guard(value: object) -> object:
        if not isinstance(value, str):
            return value
        # The csv module would leave a carriage return unquoted, and so start a new row.
        text = value.replace("\r\n", "\n").replace("\r", "\n")
        return f"'{text}" if _FORMULA.match(value) else text

    guarded = table.apply(lambda column: column.map(guard) if column.dtype.kind == "O" else column)
    return (
        guarded.rename(columns=guard)
        .to_csv(sep=separator, index=False, lineterminator="\n")
        .encode()
    )


def _readable(table: pd.DataFrame) -> str:
    """State once what all rows share, and lay the rest out for the terminal's width."""
    shared = [name for name in table if table[name].astype(str).nunique(dropna=False) == 1]
    shared = shared if len(shared) < table.shape[1] else []
    options: dict[str, Any] = {"float_format": "{:.4g}".format, "na_rep": ""}
    parts = [table[shared].iloc[0].dropna().to_string(**options)] if shared else []
    width = shutil.get_terminal_size().columns
    rest = table.drop(columns=shared)
    parts.append(rest.to_string(index=False, line_width=width, max_rows=_MOST_ROWS, **options))
    if len(table) > _MOST_ROWS:
        parts.append(f"These are {_MOST_ROWS} of {len(table):,} rows; --out or a pipe gets all.")
    return printable("\n\n".join(parts))


def printable(text: str) -> str:
    """Escape the control characters in users' text, which a terminal would obey."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def _format(file: Path) -> str:
    return file.suffix.removeprefix(".").lower()


def _is_stream(path: Path) -> bool:
    """Tell a pipe or a device from a file."""
    return path.exists() and not path.is_file()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a name beside `path` that replaces it at the end, so a failure keeps the old file."""
    if _is_stream(path):
        yield path
        return
    path = path.resolve()
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.touch()
        with suppress(FileNotFoundError):
            shutil.copymode(path, draft)
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
