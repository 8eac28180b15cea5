"""The threshold model: the rule, timing, thresholds and initiators, compiled for the kernels."""
