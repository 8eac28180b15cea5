"""Pick the file that is meant from an archive or workbook, and refuse what holds no data."""

import posixpath
import re

from netcascade.readers.document import Document
from netcascade.readers.options import choose
from netcascade.readers.unpack import is_workbook
from netcascade.readers.workbook import sheets

# KONECT's archives hold meta.*, ent.* and rel.* beside the network.
_README_OR_LICENCE = re.compile(
    r"(?i)(read[ _]?me|licen[cs]e|citation|meta\.|ent\.|rel\.).*|.*\.(md|pdf|html?)"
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
    rb'\s*(\{\s*"|\[\s*[\[{])': f"JSON is not read. {_EXPORT}",
    rb"(?s)\s*(<\?xml[^>]*>\s*)?<gexf": f"GEXF is not read. {_EXPORT}",
    rb"(?:c( .*)?\r?\n)*p (edge|col|sp|max|min) \d+ \d+\s": f"DIMACS is not read. {_EXPORT}",
    rb"LEDA\.GRAPH": f"LEDA is not read. {_EXPORT}",
    rb">>(di|sparse|graph)+6<<": f"graph6 is not read. {_EXPORT}",
    rb"\s*(/\*.*\*/\s*)?(strict\s+)?(di)?graph\b[^\n\[]*\{": f"DOT is not read. {_EXPORT}",
    rb"nodedef>": f"GDF is not read. {_EXPORT}",
    rb"\x80[\2-\5]": f"this is a pickle, which could run code and is never loaded. {_EXPORT}",
    rb"\xd0\xcf\x11\xe0": "this is an old or locked Office file. Save it as .xlsx or CSV.",
    rb"%PDF-": "this is a PDF, not a data file.",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "only gzip, bzip2, xz, zip and tar are unpacked.",
}


def pick_member(
    documents: list[Document], relation: str | int | None, *, hint: str | None = None
) -> tuple[Document, str | int | None]:
    """Return one file or sheet, and ``relation`` unless it was used to pick that.

    ``hint`` is a pattern for the name of the file to take when ``relation`` names none.
    """
    documents = [
        sheet for each in documents for sheet in (sheets(each) if is_workbook(each) else [each])
    ]
    documents = [d for d in documents if not _README_OR_LICENCE.fullmatch(d.path.name)] or documents
    if len(documents) == 1:
        is_named = str(relation).casefold() == documents[0].path.name.casefold()
        return documents[0], None if is_named else relation
    hinted = [d for d in documents if hint and re.search(hint, d.path.name)]
    if relation is None and len(hinted) == 1:
        return hinted[0], None
    folder = posixpath.commonprefix([d.name for d in documents]).rpartition("/")[0]
    names = [document.name.removeprefix(f"{folder}/") for document in documents]
    return documents[choose(Document(folder, b""), names, relation, "files or sheets")], None


def refuse_non_data(document: Document) -> None:
    """Name what the file is, if it is one of the things that get mistaken for data."""
    start = document.content[:4096].removeprefix(b"\xef\xbb\xbf")
    # LGL has no signature: its lines "# node" would pass for comments.
    if document.path.suffix.lower() == ".lgl":
        raise document.error(f"LGL is not read. {_EXPORT}")
    for pattern, cause in _NON_DATA.items():
        if re.match(pattern, start) and (start.strip() or not document.content.strip()):
            raise document.error(cause)
