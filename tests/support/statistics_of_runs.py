"""The statistical comparisons that the tests share."""

from collections import Counter

import numpy as np
from scipy import stats

from quicknet._base.progress import Reporter
from quicknet._run import growing
from quicknet._run.job import Job

#: The suite makes some thousands of comparisons, so about one seeding in 200 fails by chance.
LEVEL = 1e-6


def outcomes(model, n, runs, **options):
    def generate(seed):
        return _bytes(model.generate(n, seed=seed, **options))

    def grow(seed):
        return _bytes(growing.grow(job, plan._replace(seed=seed), report))

    has_own_times = model.clock is not None and not model._rule.has_only_node_steps
    if model.weights is not None or has_own_times or draws_with_scipy(model):
        seen = Counter(map(generate, range(runs)))
    else:
        # Planning is most of a tiny run. Unless it draws something, one plan serves every seed.
        job, report = Job(model, n, 0, **options), Reporter(None, n)
        plan = job.plan(None)
        assert all(grow(seed) == generate(seed) for seed in range(10))
        seen = Counter(map(grow, range(runs)))
    return Counter({_rows(*key): count for key, count in seen.items()})


def reached(model, n, seed=1, **options):
    """The own name of the method that runs; of the slower one, if the sides differ."""
    job = Job(model, n, seed, **options)
    return job.start(job.plan(None)).sampler


def draws_with_scipy(model):
    m = getattr(model, "m", None)
    return any(hasattr(it, "rvs") for it in (model.weights, m, *getattr(m, "pieces", {}).values()))


def _bytes(net):
    return net.edges.tobytes(), None if net.weights is None else net.weights.tobytes()


def _rows(edges, weights):
    pairs = np.frombuffer(edges, np.int32).reshape(-1, 2).tolist()
    weights = [1.0] * len(pairs) if weights is None else np.frombuffer(weights).tolist()
    return tuple((*pair, weight) for pair, weight in zip(pairs, weights, strict=True))


def fit_to_law(seen, law):
    """The least p-value of two chi-square tests, and of the outcomes that the law does not list.

    One test has as many cells as the runs allow. The other has a few, from the rarest outcomes to
    the likeliest, and so notices a preference that is slightly too strong or too weak.
    """
    runs, cut = sum(seen.values()), max(0.0, 1 - sum(law.values()))
    unlisted = sum(count for outcome, count in seen.items() if outcome not in law)

    def chi_square(outcomes, least):
        cells = [[0.0, 0]]
        for outcome in outcomes:
            if cells[-1][0] >= least:
                cells.append([0.0, 0])
            cells[-1][0] += law[outcome] * runs
            cells[-1][1] += seen[outcome]
        if cells[-1][0] < 20:
            cells[-2:] = [np.sum(cells[-2:], axis=0)]
        expected, observed = np.array(cells).T
        statistic = ((observed - expected) ** 2 / expected).sum()
        return stats.chi2.sf(statistic, max(len(cells) - (cut < 1e-3), 1))

    fine, coarse = chi_square(sorted(law), 20), chi_square(sorted(law, key=law.get), runs / 5)
    return min(fine, coarse, stats.poisson.sf(unlisted - 1, cut * runs + 1e-9))


def same_means(first, second):
    """The least p-value of Welch's tests over the columns of two tables with a row per run."""
    first, second = (
        np.reshape(np.asarray(each, float), (len(each), -1)) for each in (first, second)
    )
    fixed = (first.std(axis=0) < 1e-12) & (second.std(axis=0) < 1e-12)
    if not np.allclose(first[0, fixed], second[0, fixed]):
        return 0.0
    moments = [
        (t.mean(axis=0), t.std(axis=0, ddof=1), len(t))
        for t in (first[:, ~fixed], second[:, ~fixed])
    ]
    return stats.ttest_ind_from_stats(*moments[0], *moments[1], equal_var=False).pvalue.min(
        initial=1
    )


def degree_profile(degrees):
    """Statistics of the bulk, the tail and the ages of a degree sequence."""
    degrees = np.asarray(degrees, float)
    logs = np.log1p(degrees)
    thirds = [part.mean() for part in np.array_split(logs, 3)]
    return [*thirds, (logs**2).mean(), (logs**4).mean(), logs.max(), logs[:30].mean()]


def profile(edges, n):
    """Statistics of both degree sequences, and of who links to whom along the whole run."""
    edges = np.asarray(edges)
    into, out = (np.bincount(edges[:, end], minlength=n) for end in (1, 0))
    gaps = np.log1p(abs(edges[:, 0] - edges[:, 1]))
    along = [part.mean() for part in np.array_split(gaps, 4)]
    mixing = (np.log1p(into[edges[:, 0]]) * np.log1p(out[edges[:, 1]] + into[edges[:, 1]])).mean()
    neighbours = np.log1p(abs(np.diff(edges[:, 1]))).mean()
    return [*degree_profile(into), *degree_profile(out), *along, mixing, neighbours, len(edges)]


def assert_right(estimates, errors, truth):
    """The 95% intervals hold the truth in 85% of the runs, and the mean is near it."""
    estimates, errors = np.asarray(estimates), np.asarray(errors)
    assert np.mean(abs(estimates - truth) <= 1.96 * errors) >= 0.85
    assert abs(estimates.mean() - truth) <= max(0.03, 0.01 * truth)
