"""Networks by name: built in, found on disk, or downloaded once."""

import hashlib
import os
import tempfile
import time
import tomllib
from dataclasses import dataclass, field, replace
from functools import cache, partial
from importlib import resources
from pathlib import Path
from typing import NamedTuple

import igraph as ig
import pandas as pd

from netcascade._base.arguments import check_bool, check_choice, checks_keywords
from netcascade._base.errors import FormatError, unknown_choice
from netcascade._pickles import publish
from netcascade.graph.nodes import naming
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.nominations import as_ties, nomination_arcs
from netcascade.readers.options import Options
from netcascade.readers.read import read_arrays
from netcascade.readers.read_table import open_table
from netcascade.readers.statistics_files import import_library
from netcascade.runner.progress import progress_bar

__all__ = ["catalog", "load"]

_FOLDER_VARIABLE = "NETCASCADE_DATA"
_PACKINGS = ("", ".gz", ".bz2", ".xz", ".zip", ".tar", ".tar.gz", ".tgz")
_PAUSES = (0.5, 2.0)  # seconds before each further try at a download
_LASTING_REFUSALS = (401, 403, 404, 410)


@dataclass(frozen=True)
class _Dataset:
    """An entry of the registry, which explains the fields."""

    name: str
    description: str
    citation: str
    nodes: int
    edges: int
    arcs: int | None = None
    igraph: str | None = None
    address: str | None = None
    file: str | None = None
    sha256: str | None = None
    survey: dict[str, str] | None = None
    never: int | None = None
    signed: bool = False
    node_file: str | None = None
    node_attributes: list[str] = field(default_factory=list)
    edge_attributes: list[str] = field(default_factory=list)

    @property
    def files(self) -> list[str]:
        return [file for file in (self.file, self.node_file) if file]


class _Reading(NamedTuple):
    directed: bool
    reverse: bool
    negative: str


def catalog() -> pd.DataFrame:
    """List the networks that `load` knows.

    Returns
    -------
    pandas.DataFrame
        By name: ``nodes``, ``edges``, ``arcs`` (missing where the data have no direction),
        ``attributes``, ``description``, ``citation`` and ``source``.

    Examples
    --------
    >>> nc.datasets.catalog().loc["facebook", ["nodes", "edges"]].tolist() == [4039, 88234]
    True
    """
    rows = [
        {
            "name": dataset.name,
            "nodes": dataset.nodes,
            "edges": dataset.edges,
            "arcs": dataset.arcs,
            "attributes": ", ".join(dataset.node_attributes + dataset.edge_attributes),
            "description": dataset.description,
            "citation": dataset.citation,
            "source": f"{dataset.address}{dataset.file}" if dataset.address else "built in",
        }
        for dataset in _registry().values()
    ]
    return pd.DataFrame(rows).set_index("name").astype({"arcs": "Int64"})


@checks_keywords
def load(
    name: str,
    *,
    directed: bool = False,
    reverse: bool = False,
    negative: str = "drop",
    names: str = "auto",
    progress: bool | None = None,
) -> ig.Graph:
    """Return a network from the `catalog`.

    Files that are not built in are looked for, packed or not, in the folders that the environment
    variable ``NETCASCADE_DATA`` lists, as ``PATH`` does. Otherwise they are downloaded to the
    user's cache.

    The adoption studies ``"medical-innovation"`` and ``"brazilian-farmers"`` are R files, which
    need ``pip install rdata``. Their attribute ``toa`` is the time of adoption, or None for never.

    Parameters
    ----------
    name
        Such as ``"karate"``, ``"synthetic-school"`` or ``"facebook"``.
    directed
        Keep the arcs, from sender, voter or rater to receiver, of data that have a direction. In
        a survey they run from the person named, who influences, to the one who named them.
    reverse
        Turn the arcs round.
    negative
        Whether to "drop" or "keep" negative ratings, which only ``"bitcoin-alpha"`` has.
    names
        As in `read`.
    progress
        Whether to show a bar; by default on a long download, in terminals and notebooks.

    Returns
    -------
    igraph.Graph
        A simple graph, with the graph attributes ``name`` and ``citation``.

    Raises
    ------
    ConnectionError
        If a download fails. The message gives the address, and where to put the file.
    FormatError
        If a file is damaged, or lacks the published counts or hash.

    Examples
    --------
    >>> school = nc.datasets.load("synthetic-school")
    >>> school.vcount(), school.ecount(), school.vs[0].attributes()
    (921, 2745, {'name': '0', 'school': 0, 'grade': 7})
    """
    if not isinstance(name, str) or name.lower() not in _registry():
        raise unknown_choice("name", name, _registry())
    dataset = _registry()[name.lower()]
    if check_bool("directed", directed) and dataset.arcs is None:
        raise ValueError(
            f"directed=True does not apply to {name!r}, whose edges have no direction."
        )
    if check_bool("reverse", reverse) and not directed:
        raise ValueError("reverse=True turns arcs round, so it needs directed=True.")
    named = naming(names)
    if check_choice("negative", negative, ("drop", "keep")) == "keep" and not dataset.signed:
        raise ValueError(f"negative= does not apply to {name!r}, which has no negative ties.")
    if dataset.survey:
        import_library("R", str(dataset.file))  # before a download that could not be read

    if dataset.igraph:
        graph = ig.Graph.Famous(dataset.igraph)
        if names == "text":
            graph.vs["name"] = list(map(str, range(graph.vcount())))
    else:
        graph = _fetch(dataset, _Reading(directed, reverse, negative), progress).to_graph()
    for key, value in ({"name": dataset.name, "citation": dataset.citation} | named).items():
        graph[key] = value
    return graph


@cache
def _registry() -> dict[str, _Dataset]:
    entries = tomllib.loads((_built_in() / "registry.toml").read_text(encoding="utf-8"))
    return {name: _Dataset(name, **entry) for name, entry in entries.items()}


def _built_in() -> Path:
    # A package with compiled kernels is always unpacked, so its resources are real files.
    return Path(str(resources.files("netcascade._data")))


def _cache() -> Path:
    import pooch

    return pooch.os_cache("netcascade")


def _fetch(dataset: _Dataset, reading: _Reading, progress: bool | None) -> NetworkArrays:
    """Read the dataset. What is downloaded enters the cache only once it has proved right."""
    found = {file: path for file in dataset.files if (path := _find(dataset, file))}
    if len(found) == len(dataset.files):
        try:
            return _read(dataset, list(found.values()), reading)
        except FormatError as error:
            raise FormatError(f"{error} Replace the file, or delete it to download it.") from None

    _cache().mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".download-", dir=_cache()) as folder:
        fresh = {file: Path(folder, file) for file in dataset.files if file not in found}
        for path in fresh.values():
            _download(dataset, path, progress)
        try:
            paths = [(found | fresh)[file] for file in dataset.files]
            network = _read(dataset, paths, reading)
        except FormatError as error:
            cause = str(error).replace(folder + os.sep, str(dataset.address))
            raise FormatError(f"{cause} The download was not kept. {_advice(dataset)}") from None
        for file, path in fresh.items():
            path.replace(_cache() / file)
    return network


def _find(dataset: _Dataset, file: str) -> Path | None:
    if not dataset.address:
        return _built_in() / file
    stem = file.removesuffix(".gz").removesuffix(".tar")
    own = os.environ.get(_FOLDER_VARIABLE, "").split(os.pathsep)
    folders = [*(Path(folder).expanduser() for folder in own if folder), _cache()]
    paths = (folder / (stem + packing) for folder in folders for packing in _PACKINGS)
    return next(filter(Path.exists, paths), None)


def _is_a_dataset(path: Path) -> bool:
    """Tell whether `load` would read this file."""
    found = (_find(dataset, file) for dataset in _registry().values() for file in dataset.files)
    return any(path.samefile(file) for file in found if file)


def _download(dataset: _Dataset, path: Path, progress: bool | None) -> None:
    address = f"{dataset.address}{path.name}"
    for pause in (*_PAUSES, None):
        try:
            _try_download(address, path, progress)
            return
        except OSError as error:
            status = getattr(getattr(error, "response", None), "status_code", None)
            if pause is None or status in _LASTING_REFUSALS:
                raise ConnectionError(
                    f"Could not download {address} ({type(error).__name__}). {_advice(dataset)}"
                ) from error
            time.sleep(pause)


def _try_download(address: str, path: Path, progress: bool | None) -> None:
    import pooch

    responses = []  # pooch leaves the connection open if the server refuses
    hooks = {"response": lambda response, **_: responses.append(response)}
    try:
        with progress_bar(1, progress, unit="B") as bar:  # pooch sets the true total
            bar.unit_scale = True
            pooch.HTTPDownloader(progressbar=bar, hooks=hooks)(address, path, None)
    finally:
        for response in responses:
            response.close()


def _advice(dataset: _Dataset) -> str:
    addresses = " and ".join(f"{dataset.address}{file}" for file in dataset.files)
    return (
        f"Get {addresses} by other means, and save in {_cache()}, or in a folder that the "
        f"environment variable {_FOLDER_VARIABLE} names."
    )


def _read(dataset: _Dataset, paths: list[Path], reading: _Reading) -> NetworkArrays:
    """Read the files, and verify them by their published counts."""
    directed, reverse, negative = reading
    if dataset.survey:
        return _read_survey(dataset, dataset.survey, paths[0], directed, reverse)
    read = partial(
        read_arrays,
        paths[0],
        Options(missing=frozenset()),
        nodes=paths[1] if dataset.node_file else None,
        directed=directed,
        reverse=reverse,
        combine="mean",
    )
    network = read(negative="drop")
    nodes, edges = network.node_attributes, network.edge_attributes
    found = len(network.names), len(network.sources)
    published = dataset.nodes, dataset.arcs if directed else dataset.edges
    if found != published:
        raise FormatError(
            f"{paths[0]}: found {found[0]:,} nodes and {found[1]:,} edges, but {dataset.name} has "
            f"{published[0]:,} and {published[1]:,}."
        )
    for path, table, labels in (
        (paths[-1], nodes, dataset.node_attributes),
        (paths[0], edges, dataset.edge_attributes),
    ):
        if table.shape[1] != len(labels) or table.isna().any(axis=None):
            raise FormatError(f"{path}: the attributes are not the published ones, {labels}.")
    if dataset.signed and negative == "keep":
        network = read(negative="keep")
    return replace(
        network,
        node_attributes=nodes.set_axis(dataset.node_attributes, axis="columns"),
        edge_attributes=network.edge_attributes.set_axis(dataset.edge_attributes, axis="columns"),
    )


def _read_survey(
    dataset: _Dataset, columns: dict[str, str], path: Path, directed: bool, reverse: bool
) -> NetworkArrays:
    if (found := hashlib.sha256(path.read_bytes()).hexdigest()) != dataset.sha256:
        raise FormatError(f"{path}: its SHA-256 is {found}, not the published {dataset.sha256}.")
    options = Options(missing=frozenset())
    with open_table(path, options, None) as survey:
        named = [columns["nominations"]]
        arcs = nomination_arcs(survey, columns["id"], named, columns["group"], options)
    nodes = arcs.node_attributes[dataset.node_attributes]
    nodes = nodes.assign(toa=nodes["toa"].mask(nodes["toa"].isin([dataset.never])))
    if reverse:
        arcs = replace(arcs, sources=arcs.targets, targets=arcs.sources)
    ties = "directed" if directed else "either"
    return as_ties(replace(arcs, node_attributes=nodes), survey.document, ties)


publish(globals())
