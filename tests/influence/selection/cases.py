"""Small problems with known thresholds, and what the slow reference makes of them."""

from dataclasses import dataclass
from itertools import combinations

import igraph as ig
from hypothesis import strategies as st

import netcascade as nc
from netcascade.influence.selection.budgets import selection_problem
from netcascade.model.timing import Timing
from netcascade.simulation.experiment import Design
from tests import reference, strategies


@dataclass
class Case:
    graph: ig.Graph
    thresholds: list
    rule: nc.Rule
    active: list
    is_ready: object

    @property
    def options(self):
        return {"rule": self.rule, "active": self.active, "rng": 1, "workers": 1}

    @property
    def able(self):
        return [v for v in range(self.graph.vcount()) if v not in self.rule.immune]

    @property
    def free(self):
        return [v for v in self.able if v not in self.active]

    def steps(self, initiators):
        starters = [*initiators, *self.active]
        return reference.steps(self.graph, self.is_ready, starters, self.rule.immune)

    def adopters(self, initiators):
        return len(self.steps(initiators))

    def most_adopters(self, budget):
        return max(map(self.adopters, combinations(self.free, budget)))

    def fewest_initiators(self, adopters):
        return next(k for k in range(len(self.free) + 1) if self.most_adopters(k) >= adopters)


@st.composite
def cases(draw, max_nodes=9, weighted=None):
    """Any graph, with every option of the rule that leaves thresholds known."""
    graph = draw(strategies.graphs(max_nodes))
    shares = draw(strategies.for_each_node(graph, strategies.shares))
    special = draw(strategies.vertices(graph))[:2]
    cut = draw(st.integers(0, 2))
    options, exact = {"strict": draw(st.booleans())}, {}
    if draw(st.booleans()) if weighted is None else weighted:
        count = graph.ecount()
        graph.es["w"] = weights = draw(st.lists(st.integers(0, 4), min_size=count, max_size=count))
        options["normalize"] = draw(st.booleans())
        shares = [share * (1 if options["normalize"] else 6) for share in shares]
        exact = {"weight": reference.edge_weights(graph, weights)}
    rule = nc.Rule(**options, weights="w" if exact else None, immune=special[:cut])
    is_ready = reference.by_share(shares, **options, **exact)
    return Case(graph, list(map(float, shares)), rule, special[cut:], is_ready)


def problem_of(graph, thresholds, rule=None, active=None, steps=None):
    """Return what a method is asked when all may be chosen, with rng=1."""
    design = Design(rule=rule, active=active, timing=Timing(steps=steps), rng=1)
    return selection_problem(design.experiment(graph, thresholds), None)
