"""Lanes for AVX-512."""

include "batch.pxi"
