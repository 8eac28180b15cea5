"""Lanes for AVX2."""

include "batch.pxi"
