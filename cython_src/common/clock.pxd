# A clock that needs neither the GIL nor more than Python's stable ABI.

cdef extern from "<time.h>" nogil:
    cdef struct timespec:
        long long tv_sec
        long tv_nsec
    int TIME_UTC
    int timespec_get(timespec* moment, int base)


cdef inline double seconds_now() noexcept nogil:
    """Return the seconds since some fixed moment, to measure a short span with."""
    cdef timespec now
    timespec_get(&now, TIME_UTC)
    return now.tv_sec + 1e-9 * now.tv_nsec
