"""The words that people and programs put above columns."""

import re

_NODE = (
    "node|vertex|id|name|label|user|person|actor|character|char|author|member|student|pupil|"
    "friend|gene|protein|item|employee|account|player|numeric|var|col|column|ego|alter|respondent"
)
_NODE_WORDS = re.compile(rf"(?:{_NODE})+s?(?:[0-9]|[abijuvxy]|one|two)?|[vxn][0-9]")
_FILLER = re.compile(rf"^(?:{_NODE})+|(?:{_NODE})+$")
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
_WEIGHT = re.compile(r"weights?|value|count|strength")
_INDEX = re.compile(r"|Unnamed: 0(\.\d)?|\.\.\.\d|#")


def key(label: str) -> str:
    """Return a label without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", label[:50]).casefold()


def is_node_label(label: str) -> bool:
    """Tell a label such as ``person``, ``user_id`` or ``V1``."""
    return bool(_NODE_WORDS.fullmatch(key(label)))


def is_weight_label(label: str) -> bool:
    """Tell a label such as ``Weight`` or ``count``."""
    return bool(_WEIGHT.fullmatch(key(label)))


def is_index_label(label: str) -> bool:
    """Tell whether a label is what pandas, R or a person puts above row numbers."""
    return bool(_INDEX.fullmatch(label))


def is_serial(labels: list[str]) -> bool:
    """Tell labels that a program made up, such as 0, 1, 2 or V1, V2, V3."""
    digits = [label.lstrip("VX") for label in labels]
    return any(digits == [str(i + first) for i in range(len(labels))] for first in (0, 1))


def named_ends(labels: list[str]) -> tuple[int, int] | None:
    """Return the columns that are labelled as source and target, in any of the usual words."""
    keys = [key(label) for label in labels]
    stems = [_FILLER.sub("", word) for word in keys]
    for pair in _ENDS + _LETTER_ENDS:
        for words in (keys, stems):
            if pair[0] in words and pair[1] in words:
                ends = words.index(pair[0]), words.index(pair[1])
                # Start and end are times, and a and b anything, if the nodes come first.
                if pair in _ENDS[:-1] or min(ends) <= 1:
                    return ends
    return None


def names_ends_surely(labels: list[str]) -> bool:
    """Tell whether the labels hold a pair such as source and target."""
    stems = {_FILLER.sub("", key(label)) for label in labels}
    return any(stems.issuperset(pair) for pair in _ENDS[:_SURE_PAIRS])
