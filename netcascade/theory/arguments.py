"""From the arguments of a public function to what theory works on."""

import numpy as np

from netcascade._base.arguments import Numbers, is_collection
from netcascade._base.array_types import Floats
from netcascade._base.errors import NotApplicableError
from netcascade.graph.groups import By
from netcascade.graph.nodes import Nodes
from netcascade.model.initiators import Start
from netcascade.model.rule import Rule, as_rule
from netcascade.model.thresholds import ThresholdsLike, as_thresholds
from netcascade.networks.network import Network, NetworkLike, as_network
from netcascade.theory.fixed_points import FixedPoints, fixed_points
from netcascade.theory.population import Population, as_population
from netcascade.theory.recursion import Recursion


def resolve_population(
    network: NetworkLike,
    thresholds: ThresholdsLike,
    rule: Rule | None,
    within: Nodes | None = None,
    by: By | None = None,
) -> Population:
    """Resolve one network and one form of thresholds."""
    ensemble = require_ensemble(as_network(network, takes_layers=True))
    return as_population(
        ensemble, as_thresholds(thresholds), as_rule(rule), Start(within=within), by
    )


def require_ensemble(network: Network) -> Network:
    """Refuse a bare graph, whose cascades may be nothing like those of any random network."""
    if network.graph and not network.has_layers:  # which are refused in words of their own
        raise NotApplicableError(
            "Theory predicts cascades on random networks, and those on one graph can be far "
            "from them. Say which random graphs you mean: nc.Rewired(graph) keeps its degrees, "
            "and nc.BlockModel(graph, by=...) also the edges between its communities. For the "
            "graph itself, use nc.sweep or nc.theory.message_passing."
        )
    return network


def solve_fixed_points(
    network: NetworkLike, thresholds: ThresholdsLike, rule: Rule | None, within: Nodes | None
) -> FixedPoints:
    """Solve for where the cascades on one network end."""
    return fixed_points(Recursion(resolve_population(network, thresholds, rule, within)))


def as_shares(p: Numbers) -> Floats:
    """Resolve ``p=`` to an array of its own shape."""
    if p is None:
        raise TypeError("p must be a share of the nodes, or several, not None.")
    if isinstance(p, np.ndarray) and p.dtype == np.float64:
        if p.size and p.min() >= 0 and p.max() <= 1:
            return p  # checking a long curve value by value would take longer than solving it
        p = p if p.ndim < 2 else p.ravel()
    shares = np.array(Start(p=p).shares)
    return shares if is_collection(p) else shares.reshape(())
