"""Tables and figures, written whole or not at all."""

import argparse
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from netcascade._base.errors import unknown_choice

_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def add_output(parser: argparse.ArgumentParser, *, plot: bool = True) -> None:
    """Add ``--out`` and, for a command that has a figure, ``--plot``."""
    group = parser.add_argument_group("output")
    group.add_argument("--out", type=Path, metavar="CSV", help="default: standard output")
    if plot:
        group.add_argument("--plot", type=Path, metavar="FIGURE", help="a .png, .pdf or .svg file")


def check_output(arguments: argparse.Namespace, *others: str) -> None:
    """Refuse, before any work is done, files that cannot be written or must not be."""
    inputs = arguments.file, arguments.nodes, getattr(arguments, "checkpoint", None), *others
    taken = [Path(name) for name in inputs if name]
    for option in ("out", "plot"):
        if (path := getattr(arguments, option, None)) is None:
            continue
        if any(path.resolve() == other.resolve() for other in taken):
            raise ValueError(f"--{option} {path} would overwrite another of this run's files.")
        if path.is_dir() or not path.parent.is_dir():
            raise ValueError(f"--{option} {path} must be a file in a folder that exists.")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise ValueError(f"--{option} {path} may not be written.")
        taken.append(path)
    if figure := getattr(arguments, "plot", None):
        from matplotlib.backend_bases import FigureCanvasBase

        if _format(figure) not in (formats := FigureCanvasBase.get_supported_filetypes()):
            raise unknown_choice("the format of --plot", _format(figure), formats)


def write(
    arguments: argparse.Namespace, table: pd.DataFrame, plot: Callable[[], Any] | None = None
) -> None:
    """Write a table without its index, and then the figure that `plot` draws if one is wanted."""
    text = _as_spreadsheet_text(table).to_csv(index=False, lineterminator="\n").encode()
    if arguments.out is None:
        sys.stdout.buffer.write(text)
        sys.stdout.flush()
    else:
        with _replacing(arguments.out) as path:
            path.write_bytes(text)
    if plot is not None and arguments.plot is not None:
        import matplotlib as mpl

        mpl.use("agg")
        figure = plot().figure
        with _replacing(arguments.plot) as path:
            figure.savefig(path, format=_format(arguments.plot), dpi=200)


def _as_spreadsheet_text(table: pd.DataFrame) -> pd.DataFrame:
    """Put an apostrophe before any text that a spreadsheet would run as a formula."""

    def guard(value: object) -> object:
        if not isinstance(value, str):
            return value
        # The csv module would leave a carriage return unquoted, and so start a new row.
        text = value.replace("\r\n", "\n").replace("\r", "\n")
        return f"'{text}" if value.startswith(_STARTS_A_FORMULA) else text

    guarded = table.apply(lambda column: column.map(guard) if column.dtype.kind == "O" else column)
    return guarded.rename(columns=guard)


def _format(figure: Path) -> str:
    return figure.suffix.removeprefix(".").lower()


@contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    """Lend a name beside `path` that replaces it at the end, so a failure keeps the old file."""
    if path.exists() and not path.is_file():  # a pipe or a device
        yield path
        return
    path = path.resolve()
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
