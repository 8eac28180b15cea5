"""Pick the file that is meant from an archive or workbook, and refuse what holds no data."""

import posixpath
import re

from netcascade.readers.document import Document
from netcascade.readers.options import choose
from netcascade.readers.unpack import is_workbook
from netcascade.readers.workbook import sheets

EDGE_TABLE = r"(?i)(?<![a-z])(edges?|edgelist|links|ties)(?![a-z])"
NODE_TABLE = r"(?i)node|vert"

# KONECT's archives hold meta.*, ent.* and rel.* beside the network, and Netzschleuder's gprops.
_README_OR_LICENCE = re.compile(
    r"(?i)(read[ _]?me|licen[cs]e|citation|meta\.|ent\.|rel\.|gprops\.).*|.*\.(md|pdf|html?)"
)
_EXPORT = "Save the network as a CSV edge list or as GraphML."
_NON_DATA = {
    rb"(?is)\s*(<\?xml[^>]*>\s*)?(<!--.{0,999}?-->\s*)?<(!doctype html|html|head|body)\b": (
        "this is a web page, perhaps an error page, not the data. Download the raw file again."
    ),
    rb"(?i)\s*((error:? *)?[45]\d\d\b:? *)?(not found|forbidden|unauthorized|bad gateway|"
    rb"access denied|too many requests|service unavailable|internal server error)\s*\Z": (
        "this is a server's error message, not the data. Download the file again."
    ),
    rb"version https://git-lfs": "this is a Git LFS pointer, not the data. Run 'git lfs pull'.",
    rb"\s*\Z": "the file is empty.",
    rb"\x80[\2-\5]": f"this is a pickle, which could run code and is never loaded. {_EXPORT}",
    rb"\xd0\xcf\x11\xe0": "this is an old or locked Office file. Save it as .xlsx or CSV.",
    rb"MATLAB 7\.3 MAT": "Matlab's version 7.3 is not read. Save the matrix with save -v7.",
    rb"%PDF-": "this is a PDF, not a data file.",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "only gzip, bzip2, xz, zip and tar are unpacked.",
}
# Formats that are not read, by how they begin and by their suffixes. As edges they are nonsense.
_OTHER_FORMATS = {
    "DIMACS": (rb"(?:c( .*)?\r?\n)*p (edge|col|sp|max|min) \d+ \d+\s", ".dimacs"),
    "LEDA": (rb"(#.*\n)*LEDA\.GRAPH", ".leda"),
    "graph6": (rb">>(di|sparse|graph)+6<<", ".g6 .s6 .d6"),
    "DOT": (
        rb"(\s*(/\*(?s:.*?)\*/|//.*\n))*+\s*(strict\s+)?(di)?graph\b[^\n\[]*\s*\{",
        ".dot .gv",
    ),
    "GDF": (rb"(?i)\s*nodedef>", ".gdf"),
    "NetDraw's VNA": (rb"(?i)\s*\*(node|tie) +(data|properties)\b", ".vna"),
    "Network Workbench's NWB": (rb"(?i)(#.*\n)*\*nodes\b.*\s+id\*int", ".nwb"),
    "Tulip's TLP": (rb"\s*\(tlp\s", ".tlp"),
    "graph-tool's GT": (rb"\xe2\x9b\xbe gt", ""),
    "NumPy's format": (rb"\x93NUMPY", ".npz"),
    "HDF5": (rb"\x89HDF", ""),
    "Feather": (rb"ARROW1\0", ""),
    "SQLite": (rb"SQLite format 3\0", ""),
    "LGL": (None, ".lgl"),
    "TGF": (rb"(\d+ [^\d\s].*\n)++#\r?\n\d+ \d", ".tgf"),
    "METIS": (None, ".metis"),
    "UCINET's binary format": (None, ".##h .##d"),
    "OpenDocument": (None, ".ods"),
    "A project of Gephi or Cytoscape": (None, ".gephi .cys"),
}
JSON_START = r'\s*(\{\s*"|\[\s*[\[{])'
# Networks, which must not pass for a table of nodes, contacts or communities.
_NO_TABLES = {
    "JSON": JSON_START.encode(),
    "XML": rb"\s*<(\?xml|graphml|gexf)",
    "a Matlab file": rb"MATLAB \d\.\d MAT",
}


def pick_member(
    documents: list[Document], relation: str | int | None, *, hint: str | None = None
) -> tuple[Document, str | int | None]:
    """Return one file or sheet, and ``relation`` unless it was used to pick that.

    ``hint`` is a pattern for the name of the file to take when ``relation`` names none.
    """
    documents = data_members(documents)
    if len(documents) == 1:
        is_named = str(relation).casefold() == documents[0].path.name.casefold()
        return documents[0], None if is_named else relation
    if relation is None and hint and (hinted := find_member(documents, hint)):
        return hinted, None
    folder = posixpath.commonprefix([d.name for d in documents]).rpartition("/")[0]
    names = [document.name.removeprefix(f"{folder}/") for document in documents]
    return documents[choose(Document(folder, b""), names, relation, "files or sheets")], None


def data_members(documents: list[Document]) -> list[Document]:
    """Return the files and sheets that may hold data."""
    documents = [
        sheet for each in documents for sheet in (sheets(each) if is_workbook(each) else [each])
    ]
    return [d for d in documents if not _README_OR_LICENCE.fullmatch(d.path.name)] or documents


def find_member(documents: list[Document], hint: str) -> Document | None:
    """Return the one member whose name fits. "Vertices" goes before "Group Vertices"."""
    fitting = [document for document in documents if re.search(hint, document.path.name)]
    if len(fitting) > 1:
        fitting = [d for d in fitting if re.fullmatch(r"(?i)nodes|vertices", d.path.stem)]
    return fitting[0] if len(fitting) == 1 else None


def refuse_non_data(document: Document, *, is_network: bool = False) -> None:
    """Name what the file is, if it is one of the things that get mistaken for data.

    Unless it may be a network in any format, it must be made of lines.
    """
    start = document.content[:4096].removeprefix(b"\xef\xbb\xbf")
    for pattern, cause in _NON_DATA.items():
        if re.match(pattern, start) and (start.strip() or not document.content.strip()):
            raise document.error(cause)
    for name, (signature, suffixes) in _OTHER_FORMATS.items():
        is_named = document.path.suffix.lower() in suffixes.split()
        if is_named or (signature and re.match(signature, start)):
            raise document.error(f"{name} is not read. {_EXPORT}")
    for name, signature in _NO_TABLES.items():
        if not is_network and re.match(signature, start):
            raise document.error(f"this is {name}, but a table is needed here. Save it as CSV.")
