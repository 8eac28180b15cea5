"""The words that people and programs put above columns."""

import re
from collections import defaultdict

_NODE = (
    "node|vertex|id|name|label|user|person|actor|character|char|author|member|student|pupil|"
    "friend|gene|protein|item|employee|account|player|numeric|var|col|column|ego|alter|respondent"
)
_NODE_WORDS = re.compile(rf"(?:{_NODE})+s?(?:[0-9]|[abijuvxy]|one|two)?|[vxn][0-9]")
# Words for the two ends, surest first. The first few make a header wherever else they occur.
_ENDS = re.findall(
    r"(\w+)/(\w+)",
    "source/target from/to src/dst sources/targets src/dest src/tgt src/trg src/target "
    "source/destination source/dest source/sink origin/destination sender/receiver "
    "sender/recipient ego/alter follower/followee follower/followed citing/cited "
    "nominator/nominee respondent/nominee rater/ratee caller/callee quelle/ziel von/nach "
    "source/cible origen/destino parent/child tail/head start/end",
)
_SURE_PAIRS = 3
_LETTER_ENDS = [("1", "2"), ("a", "b"), ("u", "v"), ("i", "j"), ("one", "two")]
_ROLES = "|".join(sorted({word for pair in _ENDS + _LETTER_ENDS for word in pair}))
_END_LABEL = re.compile(rf"((?:{_NODE})*?)({_ROLES})((?:{_NODE})*)")
_NOMINATION = re.compile(r"friend|alter|nominee|nomination|neighbou?r|contact|choice")
_WEIGHT = re.compile(r"(edge|tie|link)?(weights?|value|count|strength)")
_TIME = re.compile(r"t|ts|time|timestamp|date|datetime|when|year|month|week|day|wave|period")
_ROW_NUMBER = re.compile(r"(edge|row)(id|no|number)?|id|index|level0|n[or]?|x")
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
    """Return a label without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", label[:50]).casefold()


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


def is_row_number_label(label: str) -> bool:
    """Tell a label such as ``id`` or ``row``, which may stand above row numbers or above nodes."""
    return bool(_ROW_NUMBER.fullmatch(key(label)))


def is_index_label(label: str) -> bool:
    """Tell whether a label is what pandas, R or a person puts above row numbers."""
    return bool(_INDEX.fullmatch(label))


def is_serial(labels: list[str]) -> bool:
    """Tell labels that a program made up, such as 0, 1, 2 or V1, V2, V3."""
    digits = [label.lstrip("VX") for label in labels]
    return any(digits == [str(i + first) for i in range(len(labels))] for first in (0, 1))


def node_pairs(labels: list[str]) -> list[tuple[int, int]]:
    """Return the pairs of columns that are labelled as source and target, the surest first.

    ``Source`` goes with ``Destination`` before it goes with ``Target Label``.
    """
    columns, pairs, found = _end_labels(labels), _ENDS + _LETTER_ENDS, []
    starts = [start for start, _ in pairs]
    for start, end in pairs:
        rank = starts.index(start)
        for source_words, source in columns[start].items():
            for target_words, target in columns[end].items():
                is_late = min(source, target) > 1
                # Start and end are times, and a and b anything, if the nodes come first.
                if not is_late or rank < len(_ENDS) - 1:
                    describes_nodes = is_late and source_words.endswith(("label", "name"))
                    differ = source_words != target_words
                    found.append(
                        (describes_nodes, differ, rank, bool(source_words), source, target)
                    )
    return [(source, target) for *_, source, target in sorted(found)]


def mirrored_pairs(labels: list[str]) -> list[tuple[int, int]]:
    """Return pairs in any words, such as ``from_port`` and ``to_port``, or ``age1``, ``age2``."""
    position = {key(label): column for column, label in reversed(list(enumerate(labels)))}
    return sorted(
        (source, position[mirror])
        for word, source in position.items()
        for start, end in _ENDS + _LETTER_ENDS
        for mirror in (
            word.startswith(start) and end + word.removeprefix(start),
            word.endswith(start) and word.removesuffix(start) + end,
        )
        if mirror and mirror in position and word != start
    )


def names_ends_surely(labels: list[str]) -> bool:
    """Tell whether the labels hold a pair such as source and target."""
    columns = _end_labels(labels)
    return any(columns[start] and columns[end] for start, end in _ENDS[:_SURE_PAIRS])


def may_be_two_kinds(source: str, target: str) -> bool:
    """Tell labels such as ``user_id`` and ``group_id``."""
    first, second = (_AFFILIATION.fullmatch(key(label)) for label in (source, target))
    return (first and first[1]) != (second and second[1])


def stem(label: str) -> str:
    """Return what ``friend1``, ``Friend B`` and ``third friend`` have in common."""
    return key(re.sub(r"(?i)\d+(st|nd|rd|th)?|[ _.][a-z]$|first|second|third|fourth", "", label))


def nomination_columns(labels: list[str]) -> list[int]:
    """Return the columns after the first that seem to be a survey's ``friend1``, ``friend2``."""
    keys = list(map(key, labels))
    for position, word in enumerate(keys):
        series = word[:-1]
        if position and word.endswith("1") and f"{series}2" in keys:
            is_long = series and f"{series}3" in keys and f"{series}0" not in keys
            if is_long or _NOMINATION.fullmatch(series):
                return [i for i, other in enumerate(keys) if other.rstrip("0123456789") == series]
    return []


def _end_labels(labels: list[str]) -> dict[str, dict[str, int]]:
    """Return columns by their word for an end, and then by the other words of their label."""
    columns: dict[str, dict[str, int]] = defaultdict(dict)
    for position, label in enumerate(labels):
        if not label.isdigit() and (match := _END_LABEL.fullmatch(key(label))):
            columns[match[2]].setdefault(match[1] + match[3], position)
    return columns
