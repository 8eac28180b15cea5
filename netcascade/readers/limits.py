"""Limits that stop a small damaged or hostile file from exhausting the machine."""

from dataclasses import dataclass


@dataclass(slots=True)
class Limits:
    """What a file may ask of the readers. Assign to an attribute of ``nc.limits`` to change it.

    Attributes
    ----------
    nodes : int
        The number of nodes that a file may declare.
    unpacked_bytes : int
        The size of all that is unpacked from one compressed or binary file, archive or workbook.
    line_length : int
        The bytes in one line of a format that is made of lines.
    xml_entity_length : int
        The characters that one XML entity may stand for.
    nesting : int
        The depth of XML elements, of GML and JSON lists, and of archives within archives.

    Examples
    --------
    >>> nc.limits.nodes
    20000000
    """

    nodes: int = 20_000_000
    unpacked_bytes: int = 2**31
    line_length: int = 2**24
    xml_entity_length: int = 1_000
    nesting: int = 100


limits = Limits()
