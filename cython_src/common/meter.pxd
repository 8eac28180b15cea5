# The C side of `netcascade.runner.progress.Meter`: it tells the progress bar of finished trials.

from libc.stdint cimport int64_t


cdef enum:
    TRIALS_PER_REPORT = 64  # all threads write to one number, so they do it seldom


cdef struct Meter:
    double* replicates
    double per_report
    int64_t trials


cdef inline Meter view_meter(double[::1] replicates, int64_t trials_per_replicate) noexcept:
    return Meter(&replicates[0], TRIALS_PER_REPORT / <double>max(trials_per_replicate, 1), 0)


cdef inline void count_trial(Meter* meter) noexcept nogil:
    meter.trials += 1
    if meter.trials % TRIALS_PER_REPORT == 0:
        meter.replicates[0] += meter.per_report
