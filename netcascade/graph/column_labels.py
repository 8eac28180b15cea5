"""The words that people and programs put above columns."""

import re
from collections import defaultdict
from collections.abc import Sequence

_NODE = (
    "node|vertex|id|name|label|user|person|actor|character|char|author|member|student|pupil|"
    "friend|gene|protein|item|employee|account|player|numeric|var|col|column|ego|alter|respondent"
)
_NODE_WORDS = re.compile(rf"(?:{_NODE})+s?(?:[0-9]|[abijuvxy]|one|two)?|[vxn][0-9]")
# Words for a source and for a target. Any two of the first row go together.
_ROLES = [
    (
        "source sources src origin sender from",
        "target targets dst dest tgt trg destination sink receiver recipient to",
    ),
    *re.findall(
        r"(\w+)/(\w+)",
        "ego/alter follower/followee follower/followed citing/cited nominator/nominee "
        "respondent/nominee rater/ratee caller/callee quelle/ziel von/nach source/cible "
        "origen/destino parent/child tail/head start/end 1/2 a/b u/v i/j one/two",
    ),
]
_PAIRS = [(a, b) for starts, ends in _ROLES for a in starts.split() for b in ends.split()]
_END_LABEL = re.compile(rf"((?:{_NODE})*?)({'|'.join(sorted(set().union(*_PAIRS)))})((?:{_NODE})*)")
_SPANS = ("from", "start", "von")  # which may also tell when a tie began
_NOMINATION = re.compile(r"friend|alter|nominee|nomination|neighbou?r|contact|choice")
_WEIGHT = re.compile(r"(edge|tie|link)?(weights?|value|count|strength)|tie|freq(uency)?")
_TIME = re.compile(
    r"t|ts|time|timestamp|date|datetime|when|unixts|unixtime|(created|sent)(at)?|"
    r"(start|begin|onset)(time|date)?|year|month|week|day|wave|period|step|hour|minute|seconds?"
)
_ROW_ID = re.compile(r"(edge|row|tie|link)?(id|key|index)|suid")
_SETTING = re.compile(r"(village|school|class|classroom|city|site|community|network)(id|no)?")
_AFFILIATION = re.compile(
    r"(group|event|club|team|board|company|firm|org|organi[sz]ation|committee|course|class|project|"
    r"movie|film|book|item|product|paper|venue|place|page|forum|topic|tag)(id|no)?"
)
_TOTAL = re.compile(
    r"(grand|row|col|column)?(totals?|totale|sums?|summe|somme|suma|gesamt|all|σ)|(in|out)?degree|"
    r"given|received"
)
_INDEX = re.compile(r"|Unnamed: \d+(\.\d)?|\.\.\.\d|#")


def key(label: str) -> str:
    """Return a label without its case, spaces, punctuation and unit."""
    return re.sub(r"(?<=.)(\(.*\)|\[.*\])|[\W_]", "", label[:50]).casefold()


def is_node_label(label: str) -> bool:
    """Tell a label such as ``person``, ``user_id`` or ``V1``."""
    return bool(_NODE_WORDS.fullmatch(key(label)))


def is_weight_label(label: str) -> bool:
    """Tell a label such as ``Weight`` or ``count``."""
    return bool(_WEIGHT.fullmatch(key(label)))


def is_time_label(label: str) -> bool:
    """Tell a label such as ``year`` or ``Timestamp``."""
    return bool(_TIME.fullmatch(key(label)))


def is_total_label(label: str) -> bool:
    """Tell a label such as ``Total``, or pandas' ``All``."""
    return bool(_TOTAL.fullmatch(key(label)))


def is_row_id_label(label: str) -> bool:
    """Tell a label such as Gephi's ``Id``, under which rows differ by design."""
    return bool(_ROW_ID.fullmatch(key(label)))


def is_setting_label(label: str) -> bool:
    """Tell a label such as ``village``, within which ids may count."""
    return bool(_SETTING.fullmatch(key(label)))


def is_index_label(label: str) -> bool:
    """Tell whether a label is what pandas, R or a person puts above row numbers."""
    return bool(_INDEX.fullmatch(label))


def is_serial(labels: Sequence[str]) -> bool:
    """Tell labels that a program made up, such as 0, 1, 2 or V1, V2, V3."""
    digits = [label.lstrip("VX") for label in labels]
    return any(digits == [str(i + first) for i in range(len(labels))] for first in (0, 1))


def may_be_span(label: str) -> bool:
    """Tell ``from`` and ``start``, which stand above times as well as above nodes."""
    return key(label) in _SPANS


def node_pairs(labels: Sequence[str]) -> list[tuple[int, int]]:
    """Return the pairs of columns that are labelled as source and target, the surest first.

    Ids go before names, and ``from`` and ``to`` go last.

    >>> node_pairs(["Source Name", "Target Name", "Source", "Recipient"])
    [(2, 3), (0, 1)]
    """
    columns: dict[str, dict[str, int]] = defaultdict(dict)
    for position, label in enumerate(labels):
        if not label.isdigit() and (match := _END_LABEL.fullmatch(key(label))):
            columns[match[2]].setdefault(match[1] + match[3], position)
    found = []
    for rank, (start, end) in enumerate(_PAIRS):
        for words in columns[start].keys() & columns[end].keys():
            source, target = columns[start][words], columns[end][words]
            is_late, is_span = min(source, target) > 1, start in _SPANS and not words
            is_vague = len(start) == 1 and words in ("", "var", "col", "column")
            is_name = words.endswith(("label", "name"))
            order = is_late and is_vague, is_late and is_span, is_name, is_span, rank, len(words)
            found.append((order, (source, target)))
    return [pair for _, pair in sorted(found)]


def names_ends_surely(labels: Sequence[str]) -> bool:
    """Tell whether the labels hold a pair such as source and target, which no nodes are called."""
    starts = _ROLES[0][0].split()
    return any(key(labels[source]) in starts for source, _ in node_pairs(labels))


def may_be_two_kinds(source: str, target: str) -> bool:
    """Tell labels such as ``user_id`` and ``group_id``."""
    first, second = (_AFFILIATION.fullmatch(key(label)) for label in (source, target))
    return (first and first[1]) != (second and second[1])


def nomination_columns(labels: Sequence[str]) -> list[int]:
    """Return the columns after the first that seem to be a survey's ``friend1``, ``friend2``."""
    keys = list(map(key, labels))
    for position, word in enumerate(keys):
        series = word[:-1]
        if position and word.endswith("1") and f"{series}2" in keys:
            is_long = series not in ("", "v", "x") and f"{series}3" in keys
            if (is_long and f"{series}0" not in keys) or _NOMINATION.fullmatch(series):
                stems = [other.rstrip("0123456789") for other in keys]
                return [i for i, stem in enumerate(stems) if stem == stems[position]]
    return []
