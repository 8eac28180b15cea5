"""The public names of ``netcascade``, which imports them from here when one is first used."""

from netcascade._base.errors import DataWarning, FormatError, NotApplicableError
from netcascade._version import __version__
from netcascade.analysis.best_sd import best_sd
from netcascade.analysis.compare import compare
from netcascade.analysis.jump_scaling import JumpScaling, jump_scaling
from netcascade.analysis.tipping_points import tipping_points
from netcascade.estimation.backtest import backtest
from netcascade.estimation.contagion import ContagionTest, contagion_test
from netcascade.estimation.estimate import estimate_thresholds
from netcascade.estimation.exposures import exposure
from netcascade.estimation.forecast import Forecast
from netcascade.estimation.threshold_estimate import ThresholdEstimate
from netcascade.graph.parts import split, vertices
from netcascade.graph.prepared import PreparedGraph, as_graph
from netcascade.graph.where import Where
from netcascade.influence.blocking.select_blockers import BlockedSpread, select_blockers
from netcascade.influence.centrality.cascade_centrality import cascade_centrality
from netcascade.influence.centrality.community_summary import CommunitySummary, community_summary
from netcascade.influence.centrality.complex_centrality import complex_centrality
from netcascade.influence.centrality.diffusion_centrality import diffusion_centrality
from netcascade.influence.centrality.node_summary import node_summary
from netcascade.influence.selection.select_initiators import select_initiators
from netcascade.influence.selection.target_sets import target_set
from netcascade.model.rule import Rule
from netcascade.model.thresholds import (
    AdoptionCurve,
    ByGroup,
    Count,
    Identical,
    IndependentCascade,
    TruncatedNormal,
    Uniform,
    WeightedCascade,
)
from netcascade.networks.annotation import annotate
from netcascade.networks.communities import find_communities
from netcascade.networks.ensembles import (
    BlockModel,
    Clustered,
    ConfigurationModel,
    Ensemble,
    ErdosRenyi,
    PlantedPartition,
    RandomRegular,
    Rewired,
    ScaleFree,
    SmallWorld,
)
from netcascade.networks.grid import grid
from netcascade.networks.layers import Layers
from netcascade.networks.statistics import describe
from netcascade.readers.add_health import read_add_health
from netcascade.readers.community_files import read_communities
from netcascade.readers.contacts import read_contacts
from netcascade.readers.limits import limits
from netcascade.readers.nominations import read_nominations
from netcascade.readers.prepare import prepare
from netcascade.readers.read import read
from netcascade.readers.read_table import read_table
from netcascade.runner.checkpoint.resume import read_checkpoint
from netcascade.simulation.cascade import Cascade, cascade
from netcascade.simulation.phase_space import phase_space
from netcascade.simulation.response import Response, response
from netcascade.simulation.spread import Spread, spread
from netcascade.simulation.sweep import sweep
from netcascade.simulation.temporal.cascade import TemporalCascade, temporal_cascade

__all__ = [
    "AdoptionCurve",
    "BlockModel",
    "BlockedSpread",
    "ByGroup",
    "Cascade",
    "Clustered",
    "CommunitySummary",
    "ConfigurationModel",
    "ContagionTest",
    "Count",
    "DataWarning",
    "Ensemble",
    "ErdosRenyi",
    "Forecast",
    "FormatError",
    "Identical",
    "IndependentCascade",
    "JumpScaling",
    "Layers",
    "NotApplicableError",
    "PlantedPartition",
    "PreparedGraph",
    "RandomRegular",
    "Response",
    "Rewired",
    "Rule",
    "ScaleFree",
    "SmallWorld",
    "Spread",
    "TemporalCascade",
    "ThresholdEstimate",
    "TruncatedNormal",
    "Uniform",
    "WeightedCascade",
    "Where",
    "__version__",
    "annotate",
    "as_graph",
    "backtest",
    "best_sd",
    "cascade",
    "cascade_centrality",
    "community_summary",
    "compare",
    "complex_centrality",
    "contagion_test",
    "describe",
    "diffusion_centrality",
    "estimate_thresholds",
    "exposure",
    "find_communities",
    "grid",
    "jump_scaling",
    "limits",
    "node_summary",
    "phase_space",
    "prepare",
    "read",
    "read_add_health",
    "read_checkpoint",
    "read_communities",
    "read_contacts",
    "read_nominations",
    "read_table",
    "response",
    "select_blockers",
    "select_initiators",
    "split",
    "spread",
    "sweep",
    "target_set",
    "temporal_cascade",
    "tipping_points",
    "vertices",
]
