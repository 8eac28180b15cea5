"""The dataclasses that a checkpoint may hold. Reading one never builds anything else."""

from typing import TypeVar

T = TypeVar("T", bound=type)

STORABLE: dict[str, type] = {}


def storable(kind: T) -> T:
    """Let checkpoints hold a dataclass.

    Its name and its fields are then part of the file format: a field may be added, with a
    default, but none may be renamed or dropped without a migration.
    """
    STORABLE[kind.__name__] = kind
    return kind
