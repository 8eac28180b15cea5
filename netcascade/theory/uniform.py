"""The closed form for uniform thresholds, under which the recursion is linear."""

import numpy as np
import pandas as pd

from netcascade._base.arguments import Numbers
from netcascade._base.errors import NotApplicableError
from netcascade.model.thresholds import Uniform
from netcascade.networks.grid import NetworkLike
from netcascade.runner import analysis
from netcascade.runner.provenance import provenance
from netcascade.theory.arguments import as_shares, resolve


@analysis
def uniform_closed_form(network: NetworkLike, p: Numbers) -> pd.DataFrame:
    """Give the final size and the straight line in phase space that uniform thresholds lead to.

    Only the mean degree z and the share P₀ of isolated nodes matter. With
    b = (1 − p)(z − 1 + P₀)/z and c = (1 − p)(1 − P₀)::

        S = p + cp / (1 − b)
        S(n + 1) − S(n) = cp + (1 − b)p − (1 − b) S(n)

    Parameters
    ----------
    network
        An undirected graph or an ensemble.
    p
        The share of nodes that are initiators, or several.

    Returns
    -------
    pandas.DataFrame
        ``p``, the final ``cascade_size``, and the ``intercept`` and ``slope`` of the rate
        against the cascade size.

    Examples
    --------
    >>> nc.theory.uniform_closed_form(nc.RandomRegular(1000, 4), 0.2)
         p  cascade_size  intercept  slope
    0  0.2           0.6       0.24   -0.4
    """
    shares, population = as_shares(p).ravel(), resolve(network, Uniform(), None)
    if population.directed or len(population.arcs) > 1 or population.triangles:
        raise NotApplicableError(
            "The closed form is for undirected networks without communities, degree correlations "
            "or triangles. For this one, use nc.theory.final_size or nc.theory.trajectory with "
            "nc.Uniform()."
        )
    degree, share = population.classes["degree"], population.classes["share"]
    z, connected = degree @ share, (degree > 0) @ share
    b = (1 - shares) * (1 - connected / z) if z else np.zeros_like(shares)
    c = (1 - shares) * connected
    table = pd.DataFrame(
        {
            "p": shares,
            "cascade_size": shares + c * shares / (1 - b),
            "intercept": (c + 1 - b) * shares,
            "slope": b - 1,
        }
    )
    table.attrs = provenance(uniform_closed_form, locals())
    return table
