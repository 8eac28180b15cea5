"""Which scenarios the methods that rest on live arcs take."""

from dataclasses import replace

import numpy as np

from netcascade._base.errors import NotApplicableError
from netcascade.model.live_arcs import LiveArcs
from netcascade.model.options import IN_TABLE, ON_ARCS, WEIGHTED, refuse_unsupported
from netcascade.model.scenario import Scenario

_HONOURED_BY_LDAG = IN_TABLE | WEIGHTED | ON_ARCS | {"active"}
_HONOURED_BY_IMM = _HONOURED_BY_LDAG | {"steps"}
_ROUNDING = 1.001  # the most that weights which are meant to sum to 1 may sum to


def suits_imm(scenario: Scenario) -> bool:
    """Tell whether `for_imm` takes a scenario."""
    is_honoured = _HONOURED_BY_IMM.issuperset(scenario.options)
    return is_honoured and _rescaled(scenario).shape.has_live_arcs


def for_imm(scenario: Scenario) -> LiveArcs:
    """Compile the arcs, or refuse the scenario."""
    refuse_unsupported("method='imm'", scenario.options, _HONOURED_BY_IMM)
    if not (scenario := _rescaled(scenario)).shape.has_live_arcs:
        raise _refusal("imm", scenario, "nc.Uniform() and nc.IndependentCascade")
    return scenario.live_arcs


def for_ldag(scenario: Scenario) -> LiveArcs:
    """Compile the arcs, of which at most one into each node is live, or refuse the scenario."""
    refuse_unsupported("method='ldag'", scenario.options, _HONOURED_BY_LDAG)
    if not (scenario := _rescaled(scenario)).shape.linear.all():
        raise _refusal("ldag", scenario, "nc.Uniform()")
    return scenario.live_arcs


def _rescaled(scenario: Scenario) -> Scenario:
    """Scale incoming weights down to 1, where their sum exceeds that by mere rounding."""
    weights = scenario.model.weights
    if weights is None or scenario.rule.normalize:
        return scenario
    is_rounded = (weights.sums > 1) & (weights.sums <= _ROUNDING)
    scale = np.where(is_rounded, weights.scale * weights.sums, weights.scale)
    return scenario.with_model(replace(scenario.model, weights=weights._replace(scale=scale)))


def _refusal(method: str, scenario: Scenario, valid: str) -> NotApplicableError:
    weights = None if scenario.rule.normalize else scenario.model.weights
    if weights is not None and (sums := weights.sums * ~scenario.immune).max() > _ROUNDING:
        (node,) = scenario.graph.index[[sums.argmax()]].tolist()
        return NotApplicableError(
            f"method={method!r} needs incoming weights of at most 1 in all, but those of node "
            f"{node!r} sum to {sums.max():.6g}. Use Rule(normalize=True), or method='greedy'."
        )
    return NotApplicableError(
        f"method={method!r} is valid only for {valid}; not for {scenario.thresholds!r}. Use "
        "method='auto' or 'greedy'."
    )
