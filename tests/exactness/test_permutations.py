"""The permutations of an export: bijections that favour no order."""

import itertools
from collections import Counter

import numpy as np
import pyarrow.parquet as pq
import pytest
from scipy import stats

import quicknet as qn
from quicknet._core import permute

from statistics_of_runs import LEVEL


def images(values, size, seed, threads=None, vector=True):
    permute(values := np.array(values, np.int64), size, seed, threads, vector)
    return values


@pytest.mark.parametrize(
    "size", [0, 1, 2, 3, 5, 63, 64, 65, 1021, 4**8 - 1, 4**8, 4**8 + 1, 2**19 + 1, 1_000_003]
)
def test_it_is_a_bijection(size):
    found = images(np.arange(size), size, seed=size)
    assert np.array_equal(np.sort(found), np.arange(size))
    assert np.array_equal(found, images(np.arange(size), size, size, threads=3, vector=False))


@pytest.mark.parametrize("size", [2**31, 2**32 + 1, 10**12 + 39, 2**50, 2**63 - 1])
def test_the_ends_of_a_huge_range_are_spread_evenly(size):
    found = images([*range(50_000), *range(size - 50_000, size)], size, seed=1)
    assert len(set(found)) == len(found)
    assert 0 <= found.min() <= found.max() < size
    assert stats.kstest(found / size, "uniform").pvalue > LEVEL


@pytest.mark.parametrize("size", [2, 3, 4, 5, 6])
def test_all_orders_of_a_few_are_as_likely(size):
    seen = Counter(tuple(images(range(size), size, seed)) for seed in range(15_000))
    counts = [seen[order] for order in itertools.permutations(range(size))]
    assert stats.chisquare(counts).pvalue > LEVEL


@pytest.mark.parametrize("size", [5000, 2**18, 3_000_000])
@pytest.mark.parametrize("gap", [1, 512, 2048])
def test_the_images_of_near_numbers_are_unrelated(size, gap):
    found = images(np.arange(size), size, seed=2)
    pairs = found[: size - size % (2 * gap)].reshape(-1, 2, gap)
    for digit in (lambda it: it * 8 // size, lambda it: it % 8):
        cells = 8 * digit(pairs[:, 0]) + digit(pairs[:, 1])
        table = np.bincount(cells.ravel(), minlength=64).reshape(8, 8)
        assert stats.chi2_contingency(table).pvalue > LEVEL


def test_an_id_tells_nothing_of_degree_and_a_row_nothing_of_age(tmp_path):
    def read(**options):
        qn.BarabasiAlbert(3).export(tmp_path, 100_000, "parquet", seed=1, **options)
        return pq.read_table(tmp_path / "edges").to_pandas().to_numpy()

    def chance(values):
        return stats.spearmanr(np.arange(len(values)), values).pvalue

    plain = read()
    assert (
        chance(np.bincount(plain.ravel())) < LEVEL < chance(np.bincount(read(permute=True).ravel()))
    )
    assert chance(plain[:, 0]) < LEVEL < chance(read(shuffle=True)[:, 0])


def test_a_stray_id_is_refused(tmp_path):
    (net := qn.Network([(0, 1), (1, 2)])).edges[0, 0] = -4
    for format, is_permuted in (("csv", True), ("gap", False)):
        with pytest.raises(ValueError, match="name the node -4"):
            net.export(tmp_path, format, permute=is_permuted)
