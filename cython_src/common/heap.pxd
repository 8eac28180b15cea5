# A binary heap of nodes, least key first. The caller provides room for all that it pushes.

from libc.stdint cimport int32_t, int64_t


cdef struct Entry:
    double key
    int32_t node


cdef struct Heap:
    Entry* entries
    int64_t size


cdef inline void push(Heap* heap, double key, int32_t node) noexcept nogil:
    cdef int64_t hole = heap.size
    heap.size += 1
    while hole and key < heap.entries[(hole - 1) // 2].key:
        heap.entries[hole] = heap.entries[(hole - 1) // 2]
        hole = (hole - 1) // 2
    heap.entries[hole] = Entry(key, node)


cdef inline Entry pop(Heap* heap) noexcept nogil:
    """Remove the entry with the least key, and return it."""
    cdef Entry least = heap.entries[0], last = heap.entries[heap.size - 1]
    cdef int64_t hole = 0, child = 1
    heap.size -= 1
    while child < heap.size:
        child += child + 1 < heap.size and heap.entries[child + 1].key < heap.entries[child].key
        if last.key <= heap.entries[child].key:
            break
        heap.entries[hole] = heap.entries[child]
        hole, child = child, 2 * child + 1
    heap.entries[hole] = last
    return least
