"""Lanes for any processor."""

include "batch.pxi"
