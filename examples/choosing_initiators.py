"""Whom to seed: rankings on random graphs, a campaign on a real network, and a target set.

The real network is email-Eu-core (Yin, Benson, Leskovec and Gleich 2017). It is downloaded on
first use, unless NETCASCADE_DATA names a folder that holds it. The figure goes to output/.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import netcascade as nc

figure, (left, middle, right) = plt.subplots(1, 3, figsize=(14, 4), layout="constrained")

# Singh et al. (2013): the tipping point falls from random initiators to the core to the hubs.
ensemble, rankings = nc.ErdosRenyi(2000, 10), ["random", "core", "degree", "balanced-index"]
print("Tipping points on random graphs, at a threshold of 0.5:")
for ranking in rankings:
    response = nc.response(ensemble, 0.5, strategy=ranking, replicates=20, rng=1)
    print(f"  {ranking:15} {response.tipping_point:.3f}")
p = np.linspace(0.1, 0.35, 51)
table = nc.sweep(ensemble, 0.5, p, strategy=rankings, replicates=20, rng=1)
nc.plot.strategies(table, ax=left)
left.set_title("Random graphs")

# With a budget, methods that know the thresholds beat those that see only the graph.
graph = nc.prepare(nc.datasets.load("email-eu-core"))
results = [
    nc.select_initiators(graph, 0.5, budget, method, rng=1)
    for method in ["greedy", "auto", "degree", "balanced-index"]
    for budget in [20, 40, 55]
]
nc.plot.strategies(results, ax=middle)
middle.set_title("email-Eu-core")

# A campaign: the well connected ask for more, a tenth are worth ten times the rest, time is short.
fee = 10 + np.array(nc.as_graph(graph).outdegree()) ** 1.5
sales = np.where(np.random.default_rng(1).random(graph.n) < 0.1, 100, 10)
campaign = {"cost": fee, "value": sales, "steps": 3, "rng": 1}
legends = left.get_legend(), middle.get_legend()
colours = {
    text.get_text(): line.get_color()
    for legend in legends
    for text, line in zip(legend.get_texts(), legend.get_lines(), strict=True)
}
print("Expected sales within three steps:")
for method in ["auto", "degree", "random"]:
    plans = [
        nc.select_initiators(graph, nc.Uniform(), budget, method, **campaign)
        for budget in [500, 2000, 5000]
    ]
    costs, values = [plan.cost for plan in plans], [plan.value for plan in plans]
    right.plot(costs, values, "o-", color=colours[method], label=method)
    print(f"  {method:15} {plans[-1].value:,.0f} for {plans[-1].cost:,.0f}")
right.set(title="A campaign on email-Eu-core", xlabel="Cost", ylabel="Expected sales")
right.legend()

print("Initiators that convert all of email-Eu-core:")
for method in ["tip-decomp", "greedy"]:
    print(f"  {method:15} {len(nc.target_set(graph, 0.5, method, rng=1).initiators)}")
print(f"  {'auto':15} {len(nc.target_set(graph, 0.5, effort=1, rng=1).initiators)}")

Path("output").mkdir(exist_ok=True)
figure.savefig("output/choosing_initiators.png", dpi=150)
