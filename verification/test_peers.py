"""The same models in other libraries give the same cascades, for each row of migrating.md."""

import array
import math
from itertools import count

import igraph as ig
import networkx as nx
import numpy as np
import pytest
from scipy import stats

import netcascade as nc
from benchmarks.harness import cynetdiff_model, facebook

GRAPHS, CASCADES = 400, 2000
CLUB = nx.karate_club_graph()

# NDlib's own imports are not up to date.
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def random_case(seed):
    """Return a graph, its thresholds and its initiators. Every other case is full of ties."""
    rng = np.random.default_rng(seed)
    n, degree = int(rng.integers(10, 120)), int(rng.integers(1, 5))
    graph = [
        lambda: nx.gnp_random_graph(n, 2 * degree / n, seed),
        lambda: nx.gnp_random_graph(n, 2 * degree / n, seed, directed=True),
        lambda: nx.barabasi_albert_graph(n, degree, seed),
        lambda: nx.watts_strogatz_graph(n, 2 * degree, 0.1, seed),
    ][seed // 2 % 4]()
    # None is 0, at which a node without neighbours adopts here and not in NDlib.
    thresholds = rng.integers(1, 9, n) / 12 if seed % 2 else rng.uniform(0.01, 0.7, n)
    return graph, dict(enumerate(thresholds)), rng.choice(n, 1 + n // 10, replace=False).tolist()


def ndlib_model(graph, thresholds=None, initiators=None, kind="ThresholdModel", seed=1, **options):
    from ndlib.models import ModelConfig, epidemics

    model, configuration = getattr(epidemics, kind)(graph, seed), ModelConfig.Configuration()
    if initiators is not None:
        configuration.add_model_initial_configuration("Infected", initiators)
    if thresholds is not None:
        configuration.add_node_set_configuration("threshold", thresholds)
    if (chance := options.pop("probability", None)) is not None:
        configuration.add_edge_set_configuration("threshold", dict.fromkeys(graph.edges, chance))
    for name, value in options.items():
        configuration.add_model_parameter(name, value)
    model.set_initial_status(configuration)
    return model


def adoption_steps(iterations):
    steps = {}
    for step, iteration in enumerate(iterations):
        adopters = [node for node, status in iteration["status"].items() if status == 1]
        if not adopters:
            break
        steps |= dict.fromkeys(adopters, step)
    return steps


def ndlib_steps(graph, thresholds, initiators):
    model = ndlib_model(graph, thresholds, initiators)
    return adoption_steps(model.iteration() for _ in count())


def our_steps(graph, thresholds, initiators, **options):
    steps = nc.cascade(graph, thresholds, initiators=initiators, **options).nodes["step"]
    return steps.dropna().to_dict()


def assert_same_mean(ours, theirs):
    """Compare two samples within 4 standard errors."""
    stderr = math.hypot(stats.sem(ours), stats.sem(theirs))
    print(f"\nours {np.mean(ours):.4f}, theirs {np.mean(theirs):.4f}, standard error {stderr:.4f}")
    assert abs(np.mean(ours) - np.mean(theirs)) < 4 * stderr


def test_ndlib_has_the_same_adopters_at_each_step():
    long_ones = decided_by_ties = 0
    for seed in range(GRAPHS):
        graph, thresholds, initiators = random_case(seed)
        ours, strict = (
            nc.cascade(graph, thresholds, initiators=initiators, rule=rule).nodes["step"]
            for rule in (nc.Rule(), nc.Rule(strict=True))
        )
        assert ours.dropna().to_dict() == ndlib_steps(graph, thresholds, initiators), seed
        long_ones += ours.max() >= 4
        decided_by_ties += not ours.equals(strict)
    assert min(long_ones, decided_by_ties) > GRAPHS / 4


def test_a_bunch_of_n_iterations_is_one_step_fewer_and_its_trend_is_the_phase_space():
    path, halves = nx.path_graph(10), dict.fromkeys(range(10), 0.5)
    model = ndlib_model(path, halves, [0])
    iterations = model.iteration_bunch(5)
    assert adoption_steps(iterations) == our_steps(path, halves, [0], steps=4)
    sizes = nc.cascade(path, halves, initiators=[0], steps=4).phase_space["cascade_size"]
    (trends,) = model.build_trends(iterations)
    assert trends["trends"]["node_count"][1] == pytest.approx((10 * sizes).tolist())


@pytest.mark.filterwarnings("ignore:The fraction_infected value is too low")
@pytest.mark.parametrize(("p", "theirs", "ours"), [(0.1, 3, 3), (0.2, 6, 7), (0.02, 1, 1)])
def test_ndlib_rounds_initiators_down_to_at_least_one(p, theirs, ours):
    model = ndlib_model(CLUB, fraction_infected=p)
    assert sum(model.status.values()) == theirs == max(1, int(p * len(CLUB)))
    assert nc.cascade(CLUB, 0.5, p=p, rng=1).nodes["initiator"].sum() == ours


@pytest.mark.filterwarnings("ignore::netcascade.DataWarning")
@pytest.mark.parametrize(
    ("neighbours", "threshold"), [([0, 1], 1.0), ([], 0.0)], ids=["loop", "alone"]
)
def test_the_nodes_that_adopt_here_and_not_in_ndlib(neighbours, threshold):
    graph, thresholds = nx.Graph({0: [], 1: neighbours}), {0: 1.0, 1: threshold}
    assert ndlib_steps(graph, thresholds, [0]) == {0: 0}
    assert our_steps(graph, thresholds, [0]) == {0: 0, 1: 1}


def test_multi_runs_is_a_sweep_and_a_phase_space():
    from ndlib.utils import multi_runs

    model = ndlib_model(CLUB, dict.fromkeys(CLUB, 0.4), fraction_infected=0.12)
    runs = multi_runs(model, execution_number=150, iteration_number=len(CLUB), nprocesses=1)
    theirs = np.array([run["trends"]["node_count"][1] for run in runs]) / len(CLUB)
    final = nc.sweep(CLUB, 0.4, p=0.12, per_replicate=True, rng=1)
    assert_same_mean(final["cascade_size"], theirs[:, -1])
    start = nc.phase_space(CLUB, 0.4, p=0.12, rng=1).query("step == 0")
    assert_same_mean(start["rate"], theirs[:, 1] - theirs[:, 0])


def test_the_kertesz_model_blocks_a_tenth_by_default_and_those_are_immune():
    changed = 0
    for seed in range(40):
        graph, thresholds, initiators = random_case(seed)
        graph = graph.to_undirected()
        model = ndlib_model(graph, thresholds, initiators, "KerteszThresholdModel", seed)
        theirs = adoption_steps(model.iteration() for _ in count())
        blocked = [node for node, status in model.status.items() if status == -1]
        assert len(blocked) == len(graph) // 10
        assert theirs == our_steps(graph, thresholds, initiators, rule=nc.Rule(immune=blocked))
        changed += theirs != our_steps(graph, thresholds, initiators)
    assert changed > 20


def test_the_kertesz_model_has_an_immune_fraction_and_spontaneous_adoption():
    ring, theirs = nx.circulant_graph(20, [1, 2]), []
    options = {"percentage_blocked": 0.25, "adopter_rate": 0.1}
    for seed in range(200):
        halves = dict.fromkeys(ring, 0.5)
        model = ndlib_model(ring, halves, [0], "KerteszThresholdModel", seed, **options)
        theirs.append(model.iteration_bunch(4)[-1]["node_count"][1] / len(ring))
    rule = nc.Rule(immune_fraction=0.25)
    ours = nc.spread(ring, 0.5, [0], rule=rule, spontaneous=0.1, steps=3, rng=1)
    assert_same_mean(ours.sizes, theirs)


def test_ndlib_has_the_same_independent_cascade():
    theirs = []
    for seed in range(CASCADES):
        model = ndlib_model(CLUB, None, [0], "IndependentCascadesModel", seed, probability=0.2)
        theirs.append(len(adoption_steps(model.iteration() for _ in count())) / len(CLUB))
    assert_same_mean(nc.spread(CLUB, nc.IndependentCascade(0.2), [0], rng=1).sizes, theirs)


def weighted(graph):
    graph = graph.copy()
    graph.es["w"] = np.random.default_rng(1).lognormal(0, 1.5, graph.ecount()).tolist()
    return graph


NETWORKS = {
    "Facebook": facebook,
    "directed": lambda: ig.Graph.from_networkx(nx.gnm_random_graph(1000, 6000, 1, directed=True)),
}


def assert_same_sizes(model, graph, thresholds, rule=None):
    """Compare the mean within 4 standard errors, and the whole distribution of sizes."""
    initiators, theirs = list(range(0, graph.vcount(), 50)), []
    model.set_seeds(initiators)
    for _ in range(CASCADES):
        model.reset_model()
        model.advance_until_completion()
        theirs.append(model.get_num_activated_nodes() / graph.vcount())
    options = {"rule": rule, "per_replicate": True, "replicates": 4 * CASCADES, "rng": 1}
    ours = nc.sweep(graph, thresholds, initiators=initiators, **options)["cascade_size"]
    assert ours.mean() > 2 * len(initiators) / graph.vcount()
    assert_same_mean(ours, theirs)
    assert stats.ks_2samp(ours, theirs, method="asymp").pvalue > 1e-4


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize("normalize", [True, False])
def test_cynetdiff_has_the_same_linear_threshold_model(network, normalize):
    graph = weighted(NETWORKS[network]().as_directed())
    weights, targets = np.array(graph.es["w"]), [target for _, target in graph.get_edgelist()]
    # CyNetDiff adds in single precision, and refuses a node whose sum exceeds 1.
    shares = weights / np.bincount(targets, weights)[targets] * (1 - 1e-5 if normalize else 0.8)
    if not normalize:
        graph.es["w"] = shares.tolist()
    by_arc = [share for _, share in sorted(zip(graph.get_edgelist(), shares, strict=True))]
    model = cynetdiff_model(graph, influence=array.array("f", by_arc))
    assert_same_sizes(model, graph, nc.Uniform(), nc.Rule(weights="w", normalize=normalize))


@pytest.mark.parametrize(("network", "probability"), [("Facebook", 0.02), ("directed", 0.2)])
def test_cynetdiff_has_the_same_independent_cascade(network, probability):
    graph = NETWORKS[network]()
    model = cynetdiff_model(graph, "IndependentCascadeModel", activation_prob=probability)
    assert_same_sizes(model, graph, nc.IndependentCascade(probability))


def cynetdiff_runs(model, initiators):
    """Return, for each cascade, the number of adopters at step 1 and at the end."""
    model.set_seeds(initiators)
    runs = []
    for _ in range(CASCADES):
        model.reset_model()
        model.advance_model()
        first = len(list(model.get_newly_activated_nodes()))
        model.advance_until_completion()
        runs.append((first, model.get_num_activated_nodes()))
    return np.transpose(runs)


@pytest.mark.parametrize("kind", ["threshold", "influence", "independent"])
def test_cynetdiffs_converters_give_the_same_first_step_and_sizes(kind):
    from cynetdiff.utils import networkx_to_ic_model, networkx_to_lt_model

    graph, thresholds, rule = CLUB.to_directed(), nc.Uniform(), None
    if kind == "influence":
        for _, target, data in graph.edges(data=True):
            data["influence"] = 0.8 * data["weight"] / CLUB.degree(target, "weight")
        rule = nc.Rule(weights="influence", normalize=False)
    if kind == "independent":
        model, number = networkx_to_ic_model(graph, activation_prob=0.2, rng=1)
        thresholds = nc.IndependentCascade(0.2)
    else:
        model, number = networkx_to_lt_model(graph, rng=1)
    first, sizes = cynetdiff_runs(model, [number[0], number[33]])
    assert_same_mean(
        nc.spread(graph, thresholds, [0, 33], rule=rule, rng=1).sizes, sizes / len(CLUB)
    )
    steps = [our_steps(graph, thresholds, [0, 33], rule=rule, rng=seed) for seed in range(300)]
    assert_same_mean([list(one.values()).count(1) for one in steps], first)


def test_marginal_gains_are_cascade_centralities_and_greedy_choices():
    from cynetdiff.utils import networkx_to_lt_model

    model, number = networkx_to_lt_model(CLUB.to_directed(), rng=1)
    assert all(node == number[node] for node in CLUB)
    trials = 20_000

    def gain(chosen, node):
        return model.compute_marginal_gains(chosen, [node], trials)[1]

    # A size lies between 0 and n, so its standard deviation is at most n / 2.
    stderr = math.sqrt(2) * len(CLUB) / 2 / math.sqrt(trials)
    ours = nc.cascade_centrality(CLUB, replicates=trials, rng=1)
    np.testing.assert_allclose(ours, [gain([], node) for node in CLUB], atol=4 * stderr)

    chosen = []  # CELF skips evaluations, but chooses as this loop does
    for _ in range(3):
        chosen.append(max(CLUB.nodes - chosen, key=lambda node: gain(chosen, node)))
    greedy = nc.select_initiators(CLUB, nc.Uniform(), 3, method="greedy", rng=1)
    assert list(greedy.initiators) == chosen
