"""From a log of who adopted when, to thresholds, a forecast and a tipping point.

The network is the Facebook graph of McAuley and Leskovec (2012). It is downloaded on first use,
unless NETCASCADE_DATA names a folder that holds it. The log is simulated, so that the answers can
be checked; put your own file in its place. Files go to output/.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import netcascade as nc

graph = nc.prepare(nc.datasets.load("facebook"))
output = Path("output")
output.mkdir(exist_ok=True)

# A fifth of all people get a product on launch day. The others take a week, on average, to act
# once they are convinced. The log ends after eight weeks.
truth, launch = nc.TruncatedNormal(0.5, 0.2), pd.Timestamp("2024-01-01")
world = nc.cascade(graph, truth, p=0.2, update="asynchronous", rng=1)
dates = (launch + pd.to_timedelta(7 * world.nodes["time"], unit="D")).dt.ceil("D").rename("date")
dates[dates <= "2024-02-26"].sort_values().to_csv(output / "adoption_log.csv")

# All that follows knows only the graph and the log. People can react on the very same day.
log = pd.read_csv(output / "adoption_log.csv")
fit = nc.estimate_thresholds(graph, log, period="D", until="2024-02-26", update="asynchronous")
print(fit)
print(f"The log was made with {truth} and a promptness of 0.133 a day.\n")
print(fit.test)

# Given each person's own history, how many will have adopted four weeks on?
forecast = fit.forecast(28, replicates=200, rng=2)
print(forecast)
print(f"What came of it: {(dates <= '2024-03-25').sum():,}\n")

# For the next launch among the same kind of people, how many must get the product?
response = nc.response(graph, fit.distribution, rng=3)
print(f"The cascade grows fastest when {response.tipping_point:.1%} start.")

figure, (left, middle, right) = plt.subplots(1, 3, figsize=(13, 3.5), layout="constrained")
nc.plot.estimate_thresholds(fit, ax=left).set_title("Thresholds from eight weeks")
nc.plot.forecast(forecast, ax=middle).set_title("The next four weeks")
nc.plot.response(response, ax=right).set_title("The next launch")
figure.savefig(output / "adoption_log.png", dpi=150)
