"""List the named networks, which go in place of a file.

Examples::

  netcascade datasets
  netcascade datasets --out datasets.csv
"""

from __future__ import annotations

import argparse
import sys

import netcascade as nc
from netcascade.cli import _output


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    _output.add_output(parser, plot=False)


def run(arguments: argparse.Namespace) -> None:
    """Run the command."""
    _output.check_output(arguments)
    catalog = nc.datasets.catalog().reset_index()
    is_read = arguments.out is None and sys.stdout.isatty()  # where citations would not fit
    _output.write(arguments, catalog[["name", "nodes", "edges"]] if is_read else catalog)
