"""Predictions, with no simulation."""

from netcascade._pickles import publish
from netcascade.theory.messages import message_passing
from netcascade.theory.sizes import final_size, sweep, trajectory, uniform_closed_form
from netcascade.theory.tipping import critical_sd, max_jump, tipping_point
from netcascade.theory.watts import cascade_condition, cascade_probability, cascade_window

__all__ = [
    "cascade_condition",
    "cascade_probability",
    "cascade_window",
    "critical_sd",
    "final_size",
    "max_jump",
    "message_passing",
    "sweep",
    "tipping_point",
    "trajectory",
    "uniform_closed_form",
]

publish(globals())
