"""Figure 8: the straight lines that uniform thresholds give in phase space."""

import pandas as pd
import study
from matplotlib.figure import Figure

import netcascade as nc

SHARES = [0.05, 0.15, 0.25]


def measure() -> pd.DataFrame:
    means = []
    for name, network in (study.synthetic() | study.real()).items():
        runs = nc.phase_space({name: network}, nc.Uniform(), SHARES, **study.RUN)
        # A replicate that has ended stays at its final size.
        sizes = runs.pivot(index="step", columns=["p", "replicate"], values="cascade_size").ffill()
        degrees = nc.Rewired(network) if name in study.real() else network
        for line in nc.theory.uniform_closed_form(degrees, SHARES).itertuples():
            size = sizes[line.p].mean(axis="columns")
            predicted = (
                line.cascade_size - (line.cascade_size - line.p) * (1 + line.slope) ** size.index
            )
            columns = {
                "network": name,
                "p": line.p,
                "cascade_size": size,
                "rate": size.diff().shift(-1, fill_value=0),
                "predicted": predicted,
                "predicted_rate": line.intercept + line.slope * predicted,
            }
            means.append(pd.DataFrame(columns).reset_index())
    return pd.concat(means)


def draw(table: pd.DataFrame) -> Figure:
    return nc.plot.phase_space(table, hue="p", col="network").figure


if __name__ == "__main__":
    study.make(__file__, measure, draw)
