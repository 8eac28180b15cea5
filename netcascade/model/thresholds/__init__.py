"""Every form of thresholds. Each compiles to rows of the one adoption table."""

from netcascade.model.thresholds.base import Distribution, ShareDistribution, Thresholds
from netcascade.model.thresholds.counts import Count, IndependentCascade, WeightedCascade
from netcascade.model.thresholds.curve import AdoptionCurve
from netcascade.model.thresholds.distributions import Identical, Uniform
from netcascade.model.thresholds.forms import ByGroup, ThresholdsGrid, ThresholdsLike, as_thresholds
from netcascade.model.thresholds.per_node import PerNode
from netcascade.model.thresholds.truncated_normal import TruncatedNormal

__all__ = [
    "AdoptionCurve",
    "ByGroup",
    "Count",
    "Distribution",
    "Identical",
    "IndependentCascade",
    "PerNode",
    "ShareDistribution",
    "Thresholds",
    "ThresholdsGrid",
    "ThresholdsLike",
    "TruncatedNormal",
    "Uniform",
    "WeightedCascade",
    "as_thresholds",
]
