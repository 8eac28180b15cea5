"""Split text into rows of cells, and number the distinct cells.

Cells are stored end to end, each closed by a zero byte: cell i is
``text[bounds[i]:bounds[i + 1] - 1]``.
"""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy

cdef enum:
    TAB = 9
    NEWLINE = 10
    SPACE = 32
    QUOTE = 34
    HASH = 35
    PERCENT = 37


cdef inline bint is_blank(uint8_t byte) noexcept nogil:
    return byte == SPACE or byte == TAB


cdef inline bint ends_cell(uint8_t byte, uint8_t sep) noexcept nogil:
    return byte == NEWLINE or byte == sep or (sep == SPACE and byte == TAB)


cdef inline int64_t skip_padding(const uint8_t* data, int64_t at, uint8_t sep) noexcept nogil:
    while is_blank(data[at]) and (sep == SPACE or data[at] != sep):
        at += 1
    return at


cdef inline int64_t skip_comment(const uint8_t* data, int64_t at) noexcept nogil:
    """Go to the end of the line if a comment starts here. A name such as #metoo is none."""
    cdef int64_t end = at
    while data[end] == HASH or data[end] == PERCENT:
        end += 1
    if end == at or not (is_blank(data[end]) or data[end] == NEWLINE):
        return at
    while data[end] != NEWLINE:
        end += 1
    return end


cdef inline int64_t closing_quote(
    const uint8_t* data, int64_t at, int64_t size, uint8_t sep
) noexcept nogil:
    """Find the quote that closes the one at ``at``, or give -1."""
    at += 1
    while at < size and not (sep == SPACE and data[at] == NEWLINE):
        if data[at] == QUOTE:
            if data[at + 1] != QUOTE:
                return at
            at += 1
        at += 1
    return -1


def split(
    const uint8_t[::1] source, uint8_t sep, uint8_t[::1] text, int64_t[::1] bounds,
    int64_t[::1] starts, int64_t[::1] lines,
):
    """Fill in the cells, and each row's first cell and line. ``source`` ends in a newline.

    Comments, empty rows and empty cells at the end of a row are left out. Returns the
    number of rows, and the line of a quote that is never closed, or else 0.
    """
    cdef const uint8_t* data = &source[0]
    cdef int64_t size = source.shape[0], at = 0, out = 0, line = 1, unclosed = 0
    cdef int64_t rows = 0, cells = 0, filled, close
    with nogil:
        bounds[0] = starts[0] = 0
        while at < size and not unclosed:
            lines[rows] = line
            filled = cells
            at = skip_comment(data, skip_padding(data, at, sep))
            while data[at] != NEWLINE:
                close = closing_quote(data, at, size, sep) if data[at] == QUOTE else 0
                if close < 0:
                    unclosed = line
                    break
                if close and ends_cell(
                    data[close + 1 if sep == SPACE else skip_padding(data, close + 1, sep)], sep
                ):
                    at += 1
                    while at < close:
                        text[out] = data[at]
                        out += 1
                        line += data[at] == NEWLINE
                        at += 2 if data[at] == QUOTE else 1
                    at += 1
                else:
                    while not ends_cell(data[at], sep):
                        text[out] = data[at]
                        out += 1
                        at += 1
                    while out > bounds[cells] and is_blank(text[out - 1]):
                        out -= 1
                if out > bounds[cells]:
                    filled = cells + 1
                text[out] = 0
                out += 1
                cells += 1
                bounds[cells] = out

                at = skip_padding(data, at, sep)
                if data[at] == sep:
                    at = skip_padding(data, at + 1, sep)
                elif data[at] == HASH and cells - starts[rows] >= 2:
                    at = skip_comment(data, at)
            cells, out = filled, bounds[filled]
            if cells > starts[rows]:
                rows += 1
                starts[rows] = cells
            at += 1
            line += 1
    return rows, unclosed


def factorize(
    const uint8_t[::1] text, const int64_t[::1] bounds, const int64_t[::1] cells, uint64_t salt,
    uint32_t[::1] slots, int64_t[::1] codes, uint8_t[::1] distinct, int64_t[::1] distinct_bounds,
):
    """Number the given cells in order of first appearance, and store each distinct one.

    ``slots`` is a hash table of zeros, whose length is a power of two above the number of
    cells. Returns the number of distinct cells.
    """
    cdef uint64_t mask = slots.shape[0] - 1, slot
    cdef int64_t count = 0, i, j, start, length, code
    with nogil:
        distinct_bounds[0] = 0
        for i in range(cells.shape[0]):
            start = bounds[cells[i]]
            length = bounds[cells[i] + 1] - start
            slot = salt
            for j in range(start, start + length):
                slot = (slot ^ text[j]) * 0x9E3779B97F4A7C15ULL
            slot = (slot ^ (slot >> 32)) & mask
            while True:
                code = <int64_t>slots[slot] - 1
                if code < 0:
                    code = count
                    count += 1
                    slots[slot] = <uint32_t>count
                    memcpy(&distinct[distinct_bounds[code]], &text[start], length)
                    distinct_bounds[count] = distinct_bounds[code] + length
                    break
                if (
                    distinct_bounds[code + 1] - distinct_bounds[code] == length
                    and memcmp(&distinct[distinct_bounds[code]], &text[start], length) == 0
                ):
                    break
                slot = (slot + 1) & mask
            codes[i] = code
    return count
