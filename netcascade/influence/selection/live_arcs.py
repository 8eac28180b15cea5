"""Which scenarios the methods that rest on live arcs take."""

import numpy as np

from netcascade._base.errors import NotApplicableError
from netcascade.model.live_arcs import LiveArcs
from netcascade.model.options import IN_TABLE, ON_ARCS, WEIGHTED, restrict
from netcascade.model.scenario import Scenario

_HONOURED_BY_LDAG = IN_TABLE | WEIGHTED | ON_ARCS | {"active"}
_HONOURED_BY_IMM = _HONOURED_BY_LDAG | {"steps"}


def suits_imm(scenario: Scenario) -> bool:
    """Tell whether `for_imm` takes a scenario."""
    return _HONOURED_BY_IMM.issuperset(scenario.options) and scenario.shape.has_live_arcs


def for_imm(scenario: Scenario) -> LiveArcs:
    """Compile the arcs, or refuse the scenario."""
    restrict("method='imm'", scenario.options, _HONOURED_BY_IMM)
    examples = "nc.Uniform() and nc.IndependentCascade"
    return _arcs_for("imm", scenario, scenario.shape.has_live_arcs, examples)


def for_ldag(scenario: Scenario) -> LiveArcs:
    """Compile the arcs, of which at most one into each node is live, or refuse the scenario."""
    restrict("method='ldag'", scenario.options, _HONOURED_BY_LDAG)
    return _arcs_for("ldag", scenario, scenario.shape.linear.all(), "nc.Uniform()")


def _arcs_for(method: str, scenario: Scenario, valid: bool | np.bool_, examples: str) -> LiveArcs:
    if not valid:
        sums = "" if scenario.rule.normalize else ", with incoming weights of at most 1 in all"
        raise NotApplicableError(
            f"method={method!r} is valid only for {examples}{sums}; not for "
            f"{scenario.thresholds!r}. Use method='auto' or 'greedy'."
        )
    return scenario.live_arcs
