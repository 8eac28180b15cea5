"""From the ids and labels in a file to node names, and their order."""

import re
import unicodedata
from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Sequence
from decimal import Decimal

import numpy as np

from netcascade._base.errors import format_values
from netcascade.readers.document import Document
from netcascade.readers.rows import Column, Indices, Rows
from netcascade.readers.values import MISSING, look_alikes, with_plain_spaces

_INTEGER = re.compile(r"-?[0-9]+")
_PLAIN = re.compile(r"0|-?[1-9][0-9]*")
# As pandas, numpy.savetxt and spreadsheets write an integer that is stored as a float.
_FLOAT = re.compile(
    r"-?(?:0|[1-9][0-9]*)\.0+|-?[0-9](?:\.[0-9]+)?[eE]\+0[0-9]|[0-9]\.[0-9]{18}e\+1[0-4]"
)
_SHORTENED_BY_R = re.compile(r"[1-9](?:\.[0-9]{1,4})?e\+(?:0[5-9]|1[0-4])")  # 100000 is 1e+05
_DATED_BY_SPREADSHEET = re.compile(r"[0-9]{1,2}-(?:Mar|Sep|Oct|Dec)|[-0-9]{10} 00:00:00")
_ROUNDED_BY_SPREADSHEET = re.compile(r"[0-9][.,][0-9]+E\+[0-9]{2}")


def read_names(rows: Rows, *positions: int, missing: Collection[str] | None = None) -> Column:
    """Read columns of ids, or else all cells. Spellings that stand for one id get one code.

    The `missing` codes become ``""``.
    """
    column = rows.columns(*positions) if positions else rows.cells()
    if missing:
        column = respell(column, ["" if is_code(text, missing) else text for text in column.texts])
    spelled = "\0".join(column.texts)
    if not spelled.isascii():
        column = respell(column, with_plain_spaces([canonical(text) for text in column.texts]))
    if "." in spelled or "+" in spelled:
        column = _as_integers(rows, column, len(positions))
    if "E+" in spelled and (rounded := list(filter(_ROUNDED_BY_SPREADSHEET.match, column.texts))):
        rows.document.note(
            f"a spreadsheet has rounded ids such as {rounded[0]!r}, which may have merged nodes; "
            "export them again as text"
        )
    return column


def is_code(text: str, codes: Collection[str]) -> bool:
    """Tell whether a cell holds one of the codes, be it saved as a float."""
    return text in codes or bool(_FLOAT.fullmatch(text) and f"{float(text):.15g}" in codes)


def canonical(name: str) -> str:
    """Undo what cannot be seen: accents stored apart from their letters, and no-break padding."""
    return unicodedata.normalize("NFC", name.strip("\xa0\u200b"))


def sort_names(column: Column) -> tuple[list[str], Indices]:
    """Return the names, integers by value before text, and each cell's place among them."""
    texts = column.texts
    if _all_digits(texts) and max(map(len, texts)) <= 18:
        lengths = np.fromiter(map(len, texts), np.int64)
        order = np.lexsort((lengths, np.array(texts, dtype=np.int64)))
    else:
        by_text = sorted(range(len(texts)), key=texts.__getitem__)
        integers = {i: Decimal(texts[i]) for i in by_text if _INTEGER.fullmatch(texts[i])}
        others = [i for i in by_text if i not in integers]
        order = np.array(sorted(integers, key=integers.__getitem__) + others, dtype=np.int64)
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    return Column(order, texts).tolist(), places[column.codes]


def find_name(names: list[str], name: str) -> int | None:
    """Return the place of a name among those of `sort_names`, without a pass over millions."""

    def order(text: str) -> tuple[bool, Decimal | str]:
        return (False, Decimal(text)) if _INTEGER.fullmatch(text) else (True, text)

    place = bisect_left(names, order(name), key=order)
    return place if names[place : place + 1] == [name] else None


def note_suspect_names(document: Document, names: list[str]) -> None:
    """Point out names that are kept as typed, but are likely to be slips."""
    if _all_digits(names):
        return
    if broken := [name for name in names if "\n" in name]:
        document.note(f"the name {broken[0][:60]!r} runs over several lines; check its quotes")
    words = [name for name in names if not _INTEGER.fullmatch(name)]
    if 0 < 5 * len(words) < len(names):
        document.note(f"all ids are integers but {format_values(words)}, kept as typed")
    elif floats := [word for word in words[:1000] if re.fullmatch(r"[0-9]+\.0", word)]:
        document.note(f"kept ids such as {floats[0]!r} as typed, apart from any integer")
    _note_signs_of_programs(document, words)
    if words and all(word.startswith(("(", "[")) != word.endswith((")", "]")) for word in words):
        document.note(f"kept the brackets in ids such as {words[0]!r}; remove them from the file")
    if twins := look_alikes(words):
        document.note(
            f"kept names that look alike as separate nodes: {format_values(twins, limit=4)}"
        )


def _note_signs_of_programs(document: Document, words: list[str]) -> None:
    if document.opening.startswith('"') and "NA" in words and b'"NA"' not in document.text:
        document.note("kept NA as a node, but without quotes it is R's mark for a missing value")
    joined = "\0".join(words)
    if "-" in joined and (dates := list(filter(_DATED_BY_SPREADSHEET.fullmatch, words))):
        document.note(
            f"a spreadsheet may have turned names into the dates {format_values(dates, limit=3)}"
        )
    if re.search("[,;|]", joined):
        known = set(words)
        for word in words[:1000]:
            if len(parts := re.split("[,;|] ?", word)) > 1 and known.issuperset(parts):
                document.note(f"kept {word[:60]!r} as one node; give each edge a row of its own")
                break


def number_duplicates(document: Document, count: int, first: int = 1) -> list[str]:
    """Name the nodes of a file that declares only how many there are."""
    document.check_limit("nodes", count, f"the declared count of {count:,} nodes")
    return list(map(str, range(first, first + count)))


def can_name(document: Document, labels: Sequence[str | None]) -> bool:
    """Tell whether the labels tell all nodes apart, and say why if they do not."""
    if not all(labels):
        document.note("some nodes have no label, so nodes are named by their ids")
    elif repeated := [label for label, count in Counter(labels).items() if count > 1]:
        document.note(f"labels repeat ({format_values(repeated)}), so nodes are named by their ids")
    else:
        return True
    return False


def _all_digits(texts: list[str]) -> bool:
    joined = "".join(texts)
    return joined.isascii() and joined.isdigit() and all(texts)


def _as_integers(rows: Rows, column: Column, width: int) -> Column:
    """Undo what programs do to integers. An odd 1.0 beside a 1 is a name of its own."""
    ids = [text for text in column.texts if text.lower() not in MISSING]
    if all(float(t).is_integer() if _FLOAT.fullmatch(t) else _PLAIN.fullmatch(t) for t in ids):
        # pandas saves a whole column as floats if it has a gap.
        places = np.repeat(np.arange(width), len(rows)) if width else rows.coordinates()[1]
        floats, integers = (places[column.where(kind.fullmatch)] for kind in (_FLOAT, _PLAIN))
        if np.isin(floats, integers).any() and not _shortened_by_r(ids):
            return column
    elif not _shortened_by_r(ids):
        return column
    plain = {text: f"{Decimal(text):.0f}" for text in ids if not _PLAIN.fullmatch(text)}
    if plain:
        rows.document.note(f"read ids such as {next(iter(plain))!r} as integers")
    return respell(column, [plain.get(text, text) for text in column.texts])


def _shortened_by_r(texts: list[str]) -> bool:
    """Tell integers of which R wrote the round ones with an exponent, and none in both ways."""
    others = [text for text in texts if not re.fullmatch(r"0|[1-9][0-9]*", text)]
    return all(map(_SHORTENED_BY_R.fullmatch, others)) and set(texts).isdisjoint(
        f"{Decimal(text):.0f}" for text in others
    )


def respell(column: Column, texts: list[str]) -> Column:
    """Give the distinct cells these texts, and one code to those that are now the same."""
    code_of: dict[str, int] = {}
    codes = np.array([code_of.setdefault(text, len(code_of)) for text in texts], dtype=np.int64)
    return Column(codes[column.codes], list(code_of))
