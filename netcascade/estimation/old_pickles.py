"""Open fits that release 0.2.0 pickled. Only such a pickle imports this module."""

from typing import Any, Self

import igraph as ig
import numpy as np
import pandas as pd

from netcascade.estimation import adoption_log, effects
from netcascade.estimation.exposures import Influence
from netcascade.estimation.model import Model
from netcascade.graph.prepared import PreparedGraph


class Stored:
    """Stands for any private class of that release: its attributes, or a tuple's `fields`."""

    fields: tuple[Any, ...]

    def __new__(cls, *fields: Any) -> Self:
        """Take what pickle passes for a named tuple."""
        stored = super().__new__(cls)
        stored.fields = fields
        return stored


Arcs = Fit = Likelihood = Log = Partition = Pieces = RateByStep = Rates = Stored
Roots = Runs = Spells = Study = Surface = Stored


def upgrade(state: dict[str, Any]) -> dict[str, Any]:
    """Turn an estimate's study into a model. Its tables stay, and a forecast fits it again."""
    study = state.pop("_study")
    state |= {"_fits": (), "_notes": state.pop("_doubt")}
    if study is None:
        return state
    old, n = study.log, len(study.index)
    log = adoption_log.Log(
        steps=np.minimum(old.steps, adoption_log.NEVER)[None],
        entry=np.full((1, n), old.start + 1),
        final=old.final[None],
        initiator=old.initiator[None],
        immune=old.immune,
        known=np.ones((1, n), bool),
        start=old.start,
        end=np.array([[old.end]]),
        origin=np.array([[0]]),
        periods=old.periods,
        times=old.times,
        all_steps=np.minimum(old.all_steps, adoption_log.NEVER)[None],
        last=old.last,
        cascades=None,
    )
    names = {} if isinstance(study.index, pd.RangeIndex) else {"name": study.index.tolist()}
    fitted_by, outside_by = (
        effects.Partition(groups.group_of, groups.labels)
        for groups in (study.fitted_by, study.outside_by)
    )
    offsets, targets, shares = study.arcs.fields
    model = Model(
        nodes=PreparedGraph(ig.Graph(n, vertex_attrs=names), study.index.dtype.kind == "i"),
        influence=Influence(offsets, targets, shares, np.ones(n)),
        log=log,
        fitted_by=fitted_by,
        outside_by=outside_by,
        groups=fitted_by if outside_by.labels is None else outside_by,
        covariates=pd.DataFrame(index=range(n)),
        outside=study.outside,
        promptness=study.promptness,
        asynchronous=study.asynchronous,
    )
    return state | {"_model": model}
