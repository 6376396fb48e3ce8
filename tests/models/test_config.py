"""Models as data, and their sizes in advance."""

import datetime
import json
import tomllib
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import quicknet as qn

MODELS = [
    qn.Price([1, 0, 2], qn.Linear([1, 2, 3, 0.1], scale=qn.Pareto(2, 1)), reciprocity=0.1),
    qn.BarabasiAlbert(qn.Poisson(2), qn.Polynomial({2: 0.5, 0.5: 1, -1e-7: 2}), triad=0.5),
    qn.Krapivsky(0.3, qn.Power(1.1, qn.Normal(1, 2), aging=qn.PowerAging(1)), self_loops=False),
    qn.Bollobas(out_preference=qn.Linear(aging=qn.ExponentialAging(9)), weights=qn.Uniform(1, 2)),
    qn.Krapivsky(0.5, "k^2 + 1", qn.Formula("fitness * k_in", qn.Uniform(1, 2), aging="1 / age")),
    qn.Price(qn.Piecewise({0: 2, 10**17 + 1: qn.Empirical([0, 3], [1, 2])}), isolated_nodes=False),
]


def as_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f'"{key}" = {as_toml(item)}' for key, item in value.items()) + "}"
    return json.dumps(value)


@pytest.mark.parametrize("model", MODELS)
def test_round_trips_through_json_and_toml(model):
    data = model.to_dict()
    assert json.loads(json.dumps(data)) == tomllib.loads(f"all = {as_toml(data)}")["all"] == data
    assert qn.model_from_dict(data) == model
    assert data == model.to_dict()


def test_version_1_keeps_reading():
    data = {
        "version": 1,
        "model": "BarabasiAlbert",
        "m": {"type": "Poisson", "mean": 2},
        "preference": {"type": "Polynomial", "coefficients": {"2": 0.5, "0.5": 1, "-1e-07": 2}},
        "triad": 0.5,
    }
    assert qn.model_from_dict(data) == MODELS[1]


@pytest.mark.parametrize(
    "preference", [abs, qn.Joint(max), qn.Linear(aging=abs), qn.Linear(stats.expon())]
)
def test_code_is_not_data(preference):
    with pytest.raises(ValueError, match="cannot be written as data"):
        qn.Price(1, preference).to_dict()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([], "must be a mapping"),
        ({}, "'model' must be one of Price"),
        ({"model": "Price", "version": 2}, "version 1, got 2"),
        ({"model": "Price", "mm": 2}, "unknown key 'mm' in Price"),
        ({"model": "Price", "preference": {"type": "Linear", "a": 1}}, "unknown key 'a' in Linear"),
        ({"model": "Price", "preference": {"type": "Power"}}, "needs the key 'exponent'"),
        ({"model": "Price", "preference": {"type": "Custom", "function": "abs"}}, "got 'Custom'"),
        ({"model": "Price", "preference": "lambda k: k"}, "character 1 .* unknown name 'lambda'"),
        ({"model": "Price", "preference": abs}, "plain data"),
        ({"model": "Price", "weights": {"type": "scipy.stats.expon"}}, "must be one of"),
        ({"model": "Price", "m": [1, True]}, "numbers only"),
        ({"model": "Price", "m": {"type": "Piecewise", "pieces": {"a": 1}}}, "node must be a num"),
        ({"model": "Price", "m": {"type": "Piecewise", "pieces": {"0": 1, "00": 2}}}, "node once"),
    ],
)
def test_bad_configurations(data, message):
    with pytest.raises((TypeError, ValueError), match=message):
        qn.model_from_dict(data)


KEYS = st.sampled_from(
    [
        "m",
        "p",
        "preference",
        "in_preference",
        "fitness",
        "scale",
        "aging",
        "weights",
        "mean",
        "exponent",
        "pieces",
        "0",
    ]
)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=2),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.builds(
            lambda kind, fields: {"type": kind, **fields},
            st.sampled_from(["Linear", "Power", "Poisson", "Polynomial", "Piecewise"]),
            st.dictionaries(KEYS | st.just("coefficients"), inner, max_size=2),
        )
    ),
)


@settings(max_examples=400, deadline=None, derandomize=True)
@given(st.sampled_from(["Price", "Krapivsky"]), st.dictionaries(KEYS, VALUES, max_size=2))
def test_any_body_gives_a_model_or_a_clear_error(kind, fields):
    try:
        model = qn.model_from_dict({"model": kind, **fields})
        if model.estimate(4).edges < 1000:
            assert model.generate(4, seed=1).n_nodes == 4
    except (TypeError, ValueError):
        return
    assert qn.model_from_dict(model.to_dict()) == model


@pytest.mark.parametrize(
    ("model", "options", "low", "high"),
    [
        (qn.Price(), {}, 8, 8),
        (qn.Price(), {"dtype": "int64"}, 16, 16),
        (qn.Price(), {"chunk_size": 1000}, 0, 0),
        (qn.BarabasiAlbert(1, triad=0.5), {}, 8, 8),
        (qn.Price(1, qn.Power(0.5)), {}, 12, 12),
        (qn.Price(1, "log(k + 2)"), {}, 12, 12),
        (qn.Price(1, np.cbrt), {}, 20, 20),
        (qn.Price(1, qn.Linear(aging="exp(-age / 500)")), {}, 12, 12),
        (qn.Price(), {"method": "heap"}, 40, 56),
        (qn.Price(1, qn.Power(0.5, scale=qn.Uniform(0, 1))), {}, 32, 80),
    ],
)
def test_bytes_per_edge_follow_the_sampler(model, options, low, high):
    assert low <= round(model.estimate(10**9, **options).peak_bytes / 10**9) <= high


@pytest.mark.parametrize(
    "model",
    [
        qn.Krapivsky(0.2, "k**0.9 + 1", reciprocity=0.3),
        qn.Bollobas(),
        qn.Price(qn.Poisson(4), weights=1),
    ],
)
def test_estimates(model):
    net, estimate = model.generate(50_000, seed=1), model.estimate(50_000)
    assert estimate.edges == pytest.approx(net.n_edges, rel=0.03)
    assert estimate.peak_bytes > net.edges.nbytes
    assert model.estimate(10**9, chunk_size=1000).peak_bytes < model.estimate(10**9).peak_bytes


@pytest.mark.parametrize(
    ("part", "key"),
    [
        (
            {
                "preference": {
                    "type": "Polynomial",
                    "coefficients": {str(it): 1 for it in range(10_001)},
                }
            },
            "coefficients",
        ),
        ({"m": {"type": "Empirical", "values": [1] * 1_000_001}}, "values"),
    ],
)
def test_a_list_has_a_limit_unless_the_data_are_trusted(part, key):
    with pytest.raises(ValueError, match=f"{key} may have .* entries.*limits=False"):
        qn.model_from_dict({"model": "Price", **part})
    assert isinstance(qn.model_from_dict({"model": "Price", **part}, limits=False), qn.Price)


@pytest.mark.parametrize(
    "make",
    [
        lambda texts: {"clock": texts},
        lambda texts: {"clock": [datetime.date(2020, 1, 1), *texts]},
        lambda texts: {"groups": {"affinity": texts}},
        lambda texts: {"groups": {"affinity": [[1]]}, "reciprocity": texts},
    ],
)
def test_a_list_of_texts_is_refused_in_little_memory(make):
    data = {"model": "Price"} | make(["2" * 20_000] + [""] * 20_000)
    tracemalloc.start()
    try:
        with pytest.raises((TypeError, ValueError), match=r"a date|numbers only") as refusal:
            qn.model_from_dict(data)
        assert tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()
    assert len(str(refusal.value)) < 300
