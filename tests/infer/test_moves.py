"""Fits with triads, replies, repeats and groups."""

import dataclasses
import itertools

import numpy as np
import pytest
from likelihood import events, log_likelihood, move_chance
from test_real_time_fits import random_history

import quicknet as qn
from quicknet import infer
from quicknet._cli import main
from quicknet._cli.fit_answer import how_it_grew

TWO = qn.Groups([[1, 0.2], [0.5, 1]], [0.6, 0.4])


def mixed(shares, rows, seed):
    """A history whose targets follow the mixture, under the mass k + 1 for the preference.

    A new node gets edges from two others, which are no draws. So no triad ends nowhere: the
    likelihood would not count such a try, and would find the triads' share too low.
    """
    rng, edges, ends, times = np.random.default_rng(seed), [], [], []
    near, ins, outs = ([[], [], []] for _ in range(3))

    def link(*pairs):
        times.extend([len(edges)] * len(pairs))
        for source, target in pairs:
            if source != target and target not in near[source]:
                near[source].append(target)
                near[target].append(source)
            edges.append((source, target))
            for own, item in [(ends, target), (outs[source], target), (ins[target], source)]:
                own.append(item)

    link((1, 0), (2, 1), (0, 2))
    while len(edges) < rows:
        source = rng.integers(n := len(near))
        if rng.random() < 0.15 and len(edges) < rows - 2:
            for each in (near, ins, outs):
                each.append([])
            link((source, n), ((source + rng.integers(1, n)) % n, n))
            continue
        lists = [it[source] for it in (near, ins, outs)]
        odds = np.array([*shares.values()]) * [1, *map(bool, lists)]
        if way := rng.choice(4, p=odds / odds.sum()):
            target = rng.choice(lists[way - 1])
            if way == 1:
                target = rng.choice([it for it in near[target] if it != source])
        else:
            target = pick if (pick := rng.integers(n + len(ends))) < n else ends[pick - n]
        link((source, target))
    return qn.Network(edges, times=times)


SHARES = {"preference": 0.4, "triad": 0.2, "reply": 0.3, "repeat": 0.1}


@pytest.mark.filterwarnings("ignore::quicknet.infer.FitWarning")
@pytest.mark.parametrize("seed", range(24))
def test_the_likelihood_and_its_peak(seed):
    net, direction = random_history(seed, 90), "in" if seed % 4 > 1 else "total"
    moves = [it for it in ("triad", "reply", "repeat") if net.directed or it != "reply"][
        seed % 7 == 0 :
    ]
    has_groups, aging = seed % 3 > 0, [None, "1 / (1 + age)", "1 / (1 + idle)"][seed // 2 % 3]
    between = tuple(np.sort(net.times)[[20, 80] if seed % 5 == 0 else [0, -1]].tolist())
    net.groups = np.arange(net.n_nodes) % 3 // 2
    options = {"clock": seed % 8 < 4, "between": between}
    fit = infer.preference(
        net,
        "k + 0.5",
        direction,
        distinct=False,
        aging=aging,
        moves=moves,
        groups=has_groups,
        **options,
    )
    rows = [*events(net, direction, moves, by_idle="idle" in str(aging), **options)]
    affinity = fit.affinity if has_groups else np.ones((2, 2))

    def at(shares, affinity):
        return log_likelihood(
            rows,
            lambda _, k, age: (k + 0.5) / (1 + age if aging else 1),
            shares,
            lambda u, v: affinity[net.groups[u], net.groups[v]],
        )

    assert sum(fit.shares.values()) == pytest.approx(1)
    assert fit.log_likelihood == pytest.approx(peak := at(fit.shares, affinity), abs=1e-5)
    for name, change in itertools.product(fit.shares, (-0.01, 0.01)):
        assert at(fit.shares | {name: max(fit.shares[name] + change, 0)}, affinity) < peak + 1e-6
    for change in [*np.eye(4).reshape(4, 2, 2) / 50] * has_groups:
        assert (
            max(at(fit.shares, (affinity + it).clip(0)) for it in (change, -change)) < peak + 1e-6
        )


def test_a_triad_among_many_neighbours():
    """Such nodes keep their neighbours as bits."""
    edges = np.random.default_rng(1).integers(30, size=(500, 2))
    edges[::2] %= 12
    net = qn.Network(edges, directed=False, times=np.arange(500))
    fit = infer.preference(net, "k", moves=["triad"], between=(400, None))
    rows = events(net, "total", ["triad"], between=(400, 500))
    assert fit.shares["triad"] > 0.05
    assert fit.log_likelihood == pytest.approx(
        log_likelihood(rows, lambda _, k, age: k, fit.shares)
    )
    assert move_chance("triad", [(0, 1), (1, 2), (1, 3), (0, 4)], False, 0, 2) == 0.25


@pytest.mark.parametrize(
    ("model", "alpha"),
    [
        (qn.BarabasiAlbert(4, "1", triad=0.9), 0),
        (qn.BarabasiAlbert(4, "k**0.5", triad=0.6), 0.5),
        (qn.Price(2, "k**0.8 + 1", triad=0.4), 0.8),
        (qn.BarabasiAlbert(4, "k**0.7"), 0.7),
    ],
)
def test_triads_are_told_from_a_preference(model, alpha):
    net = model.generate(15_000, seed=1)
    fit = infer.preference(net, "k**alpha" + " + 1" * net.directed, moves=["triad"])
    assert fit.parameters["alpha"] == pytest.approx(alpha, abs=0.05)
    assert fit.shares["triad"] == pytest.approx(model.triad, abs=0.03 if model.triad else 0.01)
    assert not fit.notes


@pytest.mark.parametrize(
    "model",
    [
        qn.Price(3, "k**0.8 + 1", groups=TWO, triad=0.3),
        qn.BarabasiAlbert(2, "k**0.8 + 1", groups=TWO, edge_steps=0.4, multi_edges=True),
    ],
)
def test_affinities_are_found_and_the_model_gets_them(model):
    found = infer.model(model.generate(8000, seed=1), "k**alpha + 1")
    (fit,) = found.fits.values()
    assert fit.parameters["alpha"] == pytest.approx(0.8, abs=0.05)
    assert fit.affinity == pytest.approx(TWO.affinity, rel=0.1)
    assert found.model.groups.affinity == pytest.approx(fit.affinity, abs=1e-6)
    assert found.model.groups.shares == pytest.approx(TWO.shares, abs=0.02)
    assert found.model.triad == pytest.approx(model.triad, abs=0.03)


@pytest.mark.parametrize("runs", [10, pytest.param(400, marks=pytest.mark.deep)])
def test_intervals_cover_the_truth(runs):
    truth, covered = SHARES | {"alpha": 1}, []
    for seed in range(runs):
        fit = infer.preference(mixed(SHARES, 2500, seed), "k**alpha + 1", moves=[*SHARES][1:])
        found = fit.shares | fit.parameters
        covered.append(
            [abs(found[it] - truth[it]) < 1.96 * fit.standard_errors[it] for it in truth]
        )
    shares = np.mean(covered, axis=0)
    assert shares.mean() >= 0.75 if runs < 100 else ((shares >= 0.9) & (shares <= 0.99)).all()


@pytest.mark.filterwarnings("error")
def test_a_move_that_explains_nothing_has_the_share_0():
    fit = infer.preference(qn.Price(3).generate(500, seed=1), moves=["reply", "repeat"])
    plain = infer.preference(qn.Price(3).generate(500, seed=1))
    assert fit.shares == {"preference": 1, "reply": 0, "repeat": 0}
    assert fit.parameters == pytest.approx(plain.parameters, rel=1e-4)
    assert fit.log_likelihood == pytest.approx(plain.log_likelihood)


@pytest.mark.filterwarnings("error")
def test_moves_beside_the_free_form_and_a_fitness():
    fitness = qn.Empirical(np.random.default_rng(1).gamma(5, 0.2, 999))
    preference = qn.Formula("fitness * (k**0.6 + 1)", fitness)
    net = qn.Network(qn.Price(2, preference, triad=0.5).generate(4000, seed=1).edges)
    for options in ({"form": "free"}, {"form": "free", "pool": 200}, {"scale": True}):
        fit = infer.preference(net, moves=["triad"], ordered=True, **options)
        assert fit.shares["triad"] == pytest.approx(0.5, abs=0.03)
        if fit.intervals is not None:
            assert (fit.intervals[:, 0] <= fit.masses).all()
            assert (fit.masses[:9] <= fit.intervals[:9, 1]).all()
    assert fit.parameters["alpha"] == pytest.approx(0.6, abs=3 * fit.standard_errors["alpha"])


def test_spans_add_up():
    net = mixed(SHARES, 600, 1)
    whole, *parts = (
        infer.preference(net, "k + 1", aging="idle**-0.5", between=it)
        for it in (None, (None, 299.5), [300, 599])
    )
    assert sum(it.n_draws for it in parts) == whole.n_draws
    assert sum(it.log_likelihood for it in parts) == pytest.approx(whole.log_likelihood)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"moves": ["triads"]}, ValueError, "one of 'triad', 'reply', 'repeat', got 'triads'"),
        ({"moves": ["triad", "triad"]}, ValueError, "each move once"),
        ({"moves": True}, TypeError, "must be a list"),
        ({"moves": ["triad"], "direction": "out"}, ValueError, "direction 'in' or 'total'"),
        ({"groups": True}, ValueError, "has no groups"),
        ({"between": (9, 3)}, ValueError, "empty span"),
        ({"between": (700, None)}, ValueError, "empty span.*from 0 to 99"),
        ({"between": (3, 9)}, ValueError, "too few draws.*edges are scored"),
        ({"between": ("2001", "2002")}, TypeError, "between has dates"),
        ({"between": 5}, TypeError, "a first and a last time"),
    ],
)
def test_bad_arguments(options, error, message):
    with pytest.raises(error, match=message):
        infer.preference(mixed(SHARES, 100, 1), **options)


def test_what_needs_a_direction_or_times():
    with pytest.raises(ValueError, match="'reply' needs a directed network"):
        infer.preference(net := qn.BarabasiAlbert().generate(99, seed=1), moves=["reply"])
    with pytest.raises(ValueError, match="between= needs times"):
        infer.preference(net, between=(0, 9))


def test_a_model_takes_the_replies_and_names_the_moves_that_it_lacks():
    found = infer.model(net := mixed(SHARES, 3000, 1), "k + 1")
    pairs = {*map(tuple, net.edges.tolist())}
    replies = sum(u < v and (v, u) in pairs for u, v in pairs)
    others = np.count_nonzero(np.subtract(*net.edges.T)) - replies
    assert isinstance(found.model, qn.Bollobas)
    assert found.model.reciprocity == pytest.approx(replies / others, rel=0.01)
    edges = qn.Price(1, reciprocity=0.3).generate(3000, seed=1).edges
    simple = infer.model(qn.Network(edges, times=np.arange(len(edges))), "k + 1").model
    assert (type(simple), simple.reciprocity) == (qn.Price, pytest.approx(0.3, abs=0.03))
    assert [it for it in SHARES if repr(it) in str(found.left_out)] == ["triad", "repeat"]
    assert infer.model(net, "k + 1", moves=False).model.reciprocity == 0
    assert found.best.shares == pytest.approx(SHARES, abs=0.05)
    assert found.fits["in"].shares is None


def test_a_model_s_preference_is_fitted_beside_just_the_moves_that_it_makes():
    edges = qn.Price(4, "k**0.7 + 1", triad=0.5).generate(2000, seed=1).edges
    edges = np.repeat(edges, 1 + (np.arange(len(edges)) % 4 == 3), axis=0)
    found = infer.model(qn.Network(edges, times=edges[:, 0]), "k**alpha + 1")
    assert found.best.shares["repeat"] > 0.1
    assert "'repeat'" in str(found.left_out)
    own = found.fits["in"]
    assert [*own.shares] == ["preference", "triad"]
    assert (found.model.triad, found.model.preference) == (own.shares["triad"], own.preference)


def test_the_shares_of_a_fit_with_a_problem_are_printed_without_errors():
    found = infer.model(qn.BarabasiAlbert(4, "1", triad=0.9).generate(500, seed=1), "1")
    assert " ± " in [*how_it_grew(found, False)][-1]
    errors = dict.fromkeys(found.best.standard_errors, np.nan)
    doubtful = dataclasses.replace(found.best, problem="it is flat", standard_errors=errors)
    sentence = [*how_it_grew(dataclasses.replace(found, best=doubtful), False)][-1]
    assert sentence.endswith(f"a share of {100 * doubtful.shares['triad']:.3g}%.")


def test_the_command(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first = qn.BarabasiAlbert(4, "1", triad=0.9).generate(2000, seed=1)
    first.save("same.npz")
    edges = qn.BarabasiAlbert(4).generate(4000, seed=1, initial=first).edges
    qn.Network(edges, directed=False, times=edges[:, 0]).save("changed.npz")
    quick = ["--no-aging", "--regrown", "5", "--seed", "1"]
    assert main(["fit", "same.npz", *quick]) == 0
    report = capsys.readouterr().out
    assert "whatever their degree" in report
    assert "a neighbour of a neighbour" in report
    assert "as far off as 0.9" in " ".join(report.split())
    assert "AIC" not in report
    assert "preference=Formula(text='1'" in report
    assert "triad=0.9" in report or "triad=0.89" in report
    assert main(["fit", "changed.npz", *quick, "--periods", "2", "--plot", "fit.png"]) == 0
    names, *rows = capsys.readouterr().out.partition("By period")[2].splitlines()[1:4]
    triads = [
        float(row.replace(" ± ", "±").split()[names.split().index("triad")].partition("±")[0])
        for row in rows
    ]
    assert triads == pytest.approx([0.9, 0], abs=0.03)
    assert (tmp_path / "fit.png").stat().st_size > 10_000
    assert main(["fit", "same.npz", "--periods", "1"]) == 2
