"""A twin's model holds no rare time or weight of its data, and its network holds no model."""

import numpy as np
import pytest

import quicknet as qn

pytestmark = pytest.mark.filterwarnings("ignore::quicknet.infer.FitWarning")
EDGES = qn.Krapivsky(0.3).generate(250, seed=1).edges
ROWS, RNG = len(EDGES), np.random.default_rng(1)
TIMES = {
    "reals": RNG.random(ROWS),
    "seconds": RNG.integers(10**9, 2 * 10**9, ROWS).astype("M8[s]"),
    "every number": np.arange(ROWS),
    "days in seconds": 86400 * RNG.integers(700, size=ROWS),
    "years": RNG.geometric(0.2, ROWS) + 1990.0,
}
WEIGHTS = {
    "reals": RNG.random(ROWS),
    "counts": RNG.zipf(1.7, ROWS).astype(float),
    "every number": np.arange(ROWS, dtype=float),
    "one outlier": np.append(np.ones(ROWS - 1), 7),
    "few": RNG.choice([-1.0, 2.5], ROWS),
}


def rare(values):
    distinct, counts = np.unique(values, return_counts=True)
    return set(distinct[counts < 10].tolist())


@pytest.mark.parametrize(("when", "how_much"), zip(TIMES, WEIGHTS, strict=True))
def test_rare_times_and_weights_stay_behind(when, how_much):
    times, weights = np.sort(TIMES[when]), WEIGHTS[how_much]
    model = qn.infer.twin(qn.Network(EDGES, times=times, weights=weights), seed=1)
    numbers = times.view(np.int64) if times.dtype.kind == "M" else times
    assert rare(numbers) & set(model.times.tolist()) <= {numbers[0], numbers[-1]}
    assert not rare(weights) & set(model.weights.values.tolist())
    assert model.weights.mean == pytest.approx(weights.mean(), rel=0.02)
    own = model.generate(250, seed=1).times.view(numbers.dtype)
    assert (own.min(), own.max()) == (numbers[0], numbers[-1])
    assert abs(np.median(own) - np.median(numbers)) <= 0.05 * np.ptp(numbers)
    assert when != "days in seconds" or not (own % 86400).any()


def test_no_file_or_export_carries_the_model(tmp_path):
    model = qn.infer.twin(qn.Network(EDGES), seed=1)
    net = model.generate(30, seed=1)
    net.save(tmp_path / "saved.npz")
    model.write(tmp_path / "written.parquet", 30, seed=1)
    net.export(tmp_path / "export", "parquet")
    for path in tmp_path.iterdir():
        assert qn.load(path).model is None
    for path in filter(lambda it: it.is_file(), tmp_path.rglob("*")):
        assert b"closure" not in path.read_bytes()


def test_data_whose_twins_are_copies_are_refused():
    with pytest.raises(ValueError, match="would be copies"):
        qn.infer.twin(qn.Price().generate(15, seed=1), seed=1)
