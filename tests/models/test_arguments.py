"""Models as values, results as arrays, and bad input."""

import copy
import pickle
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import quicknet as qn
from quicknet._base import memory


def models():
    return [
        qn.Price(),
        qn.Price([1, 2], qn.Linear([1, 2, 3])),
        qn.Price([1, 2], qn.Linear([1, 2, 4])),
        qn.BarabasiAlbert(),
        qn.BarabasiAlbert(stats.poisson(2), np.sqrt, triad=0.1),
        qn.BarabasiAlbert(stats.poisson(3), np.sqrt, triad=0.1),
        qn.Krapivsky(0.3, qn.Polynomial({2: 1}, qn.Pareto(2, 1), aging=qn.PowerAging(1))),
        qn.Bollobas(out_preference=qn.Joint(max), weights=qn.Uniform(1, 2)),
    ]


def test_models_are_values():
    for i, model in enumerate(models()):
        assert [model == other for other in models()] == [i == j for j in range(len(models()))]
        for twin in (pickle.loads(pickle.dumps(model)), copy.deepcopy(model), models()[i]):
            assert (twin, hash(twin), repr(twin)) == (model, hash(model), repr(model))
        with pytest.raises(AttributeError, match="cannot be changed"):
            model.multi_edges = True
    assert qn.Price(stats.poisson(2)) == qn.Price(stats.poisson(mu=2))
    assert (
        repr(qn.Price(2, reciprocity=0.5))
        == "Price(m=2, preference=Linear(fitness=1.0), reciprocity=0.5)"
    )


def test_arrays_are_copied_and_frozen():
    fitness = np.ones(3)
    preference = qn.Linear(fitness)
    fitness[0] = 9
    assert preference.fitness[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        pickle.loads(pickle.dumps(preference)).fitness[0] = 2


def test_the_result():
    model = qn.Krapivsky(reciprocity=0.2)
    net = model.generate(1e3, seed=np.int8(5))
    assert (net.n_nodes, net.directed, net.model, net.seed, net.weights) == (
        1000,
        True,
        model,
        5,
        None,
    )
    assert (type(net.n_nodes), type(net.seed), net.edges.dtype) == (int, int, np.int32)
    assert net.edges.flags.c_contiguous
    assert np.asarray(net) is net.edges
    assert not np.shares_memory(np.array(net), net.edges)
    assert np.array_equal(net.in_degree, np.bincount(net.edges[:, 1], minlength=1000))
    assert np.array_equal(net.degree, net.in_degree + np.bincount(net.edges[:, 0]))
    assert np.array_equal(pickle.loads(pickle.dumps(net)), net)
    assert f"1,000 nodes, {net.n_edges:,} edges, directed; Krapivsky(" in repr(net)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: qn.Price(0), ValueError, "m must be at least 1, got 0"),
        (lambda: qn.Price(1.5), ValueError, "whole number, got 1.5"),
        (lambda: qn.Price(True), TypeError, "m must be.*got True"),
        (lambda: qn.Price([1, -1]), ValueError, "got -1.0 at index 1"),
        (lambda: qn.Price([1, 0.5]), ValueError, "got 0.5 at index 1"),
        (lambda: qn.Price([[1]]), ValueError, r"shape \(1, 1\)"),
        (lambda: qn.Price(qn.Uniform(1, 3)), ValueError, "must give whole numbers"),
        (lambda: qn.Price(stats.randint(-1, 3)), ValueError, "must give whole numbers"),
        (lambda: qn.Price(1, 2.0), TypeError, "preference must be.*got 2.0"),
        (lambda: qn.Price(1, qn.Linear), TypeError, "got the class"),
        (lambda: qn.Price(multi_edges="no"), TypeError, "True or False, got 'no'"),
        (lambda: qn.Price(reciprocity=1.5), ValueError, r"\[0, 1\], got 1.5"),
        (lambda: qn.Price(weights=qn.Poisson(3)), ValueError, "weights must be positive"),
        (lambda: qn.Price(weights=qn.Normal(3, 1)).generate(1e5, seed=1), ValueError, "was drawn"),
        (lambda: qn.Price(weights=0), ValueError, "weights must be positive"),
        (lambda: qn.Price(weights=[1, 2]), TypeError, "distribution or a number"),
        (lambda: qn.BarabasiAlbert(2, qn.Joint(max)), ValueError, "undirected"),
        (lambda: qn.Krapivsky(0), ValueError, "no node is ever added"),
        (lambda: qn.Krapivsky(float("nan")), ValueError, "p must be finite, got nan"),
        (lambda: qn.Bollobas(0.5, 0.5, 0.5), ValueError, "must be 1, got 0.5"),
        (lambda: qn.Bollobas(0, 1, 0), ValueError, "no node would ever be added"),
        (lambda: qn.Linear("1"), TypeError, "fitness must be"),
        (lambda: qn.Linear([1, np.inf]), ValueError, "got inf at index 1"),
        (lambda: qn.Linear(10**400), ValueError, "must be finite"),
        (lambda: qn.Linear(stats.gamma), TypeError, "frozen"),
        (lambda: qn.Linear(stats.gamma(-1)), ValueError, "valid number per parameter"),
        (lambda: qn.Linear(aging=3), TypeError, "aging must be"),
        (lambda: qn.Polynomial([1, 2]), TypeError, "must map powers"),
        (lambda: qn.Polynomial({}), ValueError, "at least one"),
        (lambda: qn.Custom(3), TypeError, "callable"),
        (lambda: qn.Pareto(0, 1), ValueError, "shape must be positive"),
        (lambda: qn.Normal(1, -1), ValueError, "sd must not be negative"),
        (lambda: qn.Uniform(2, 1), ValueError, "high - low"),
        (lambda: qn.ExponentialAging(0), ValueError, "tau must be positive"),
        (lambda: qn.Price([1, 1]).generate(5), ValueError, "per new node, 4 in all, got 2"),
        (lambda: qn.Price(1, qn.Linear([1] * 6)).generate(5), ValueError, "5 in all, got 6"),
        (lambda: qn.Price(1, qn.Linear(qn.Pareto(1e-9, 1))).generate(5), ValueError, "finite"),
        (lambda: qn.Price(1, lambda k: None).generate(5), TypeError, "got None at degree"),
        (lambda: qn.Price(1, qn.Linear(aging=repr)).generate(5), TypeError, "got '1' at age 1"),
        (lambda: qn.Price(1, qn.Custom(np.diff, vectorized=True)).generate(5), ValueError, "shape"),
        (lambda: qn.Network([(0, 1)], weights=[1, 2]), ValueError, "as many weights"),
    ],
)
def test_bad_models(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"n": 2.5}, ValueError, "whole number, got 2.5"),
        ({"n": True}, TypeError, "got True"),
        ({"n": "9"}, TypeError, "got '9'"),
        ({"n": -1}, ValueError, "at least 0, got -1"),
        ({"n": float("inf")}, ValueError, "got inf"),
        ({"seed": -1}, ValueError, "got -1"),
        ({"seed": 1.0}, TypeError, "got 1.0"),
        ({"seed": True}, TypeError, "got True"),
        ({"method": "fast"}, ValueError, "'auto', 'heap', 'treap', got 'fast'"),
        ({"threads": 0}, ValueError, "at least 1, got 0"),
        ({"dtype": np.float32}, ValueError, "int32 or int64, got float32"),
        ({"dtype": np.int32, "n": 2**31 + 1}, ValueError, "holds the ids"),
        ({"progress": "yes"}, TypeError, "got 'yes'"),
        ({"initial": [(0, 10**12)]}, ValueError, "nodes of initial too"),
        ({"initial": [(0, -1)]}, ValueError, "got -1 at index 0"),
        ({"initial": [(0, 0.5)]}, ValueError, "whole numbers, got 0.5"),
        ({"initial": [(0, 1, 2)]}, ValueError, r"shape \(1, 3\)"),
        ({"initial": [(0, 1), (2,)]}, ValueError, "initial must be"),
        ({"initial": "edges.csv"}, TypeError, "initial must be"),
        ({"initial": qn.BarabasiAlbert().generate(3)}, ValueError, "initial is undirected"),
    ],
)
def test_bad_runs(arguments, error, message):
    with pytest.raises(error, match=message):
        qn.Price().generate(**{"n": 10} | arguments)


@pytest.mark.parametrize("method", ["auto", "heap"])
@pytest.mark.parametrize(
    ("model", "n"),
    [
        (qn.Price(), 10**12),
        pytest.param(qn.Price(), 10**400, id="1e400"),
        (qn.Price(2**64, multi_edges=True), 3),
        (qn.Price([2**61, 2**61], multi_edges=True), 3),
        (qn.Price(stats.zipf(1.1), multi_edges=True), 10**4),
        (qn.BarabasiAlbert(10**6), 10**6),
        (qn.Price(1, qn.Linear(qn.Pareto(2, 1), aging=abs)), 10**12),
        (qn.Krapivsky(1e-12), 10),
        (qn.Krapivsky(5e-324, multi_edges=False), 2),
    ],
)
def test_a_job_that_cannot_fit_is_refused_with_its_size(model, n, method):
    with pytest.raises(MemoryError, match=r"edges need about .* GB and .* is available"):
        model.generate(n, seed=1, method=method)


def test_an_endless_stream_is_refused():
    with pytest.raises(ValueError, match=r"2\*\*50"):
        qn.Price().stream(10**18)
    with pytest.raises(ValueError, match=r"2\*\*50"):
        qn.Krapivsky(1e-300).degree_counts(2, "in")


linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@linux_only
@pytest.mark.parametrize(
    "files",
    [
        {
            "proc/self/cgroup": "0::/pod/job",
            "sys/fs/cgroup/pod/job/memory.max": "max",
            "sys/fs/cgroup/pod/memory.max": "9000",
            "sys/fs/cgroup/pod/memory.current": "5000",
            "sys/fs/cgroup/pod/memory.stat": "anon 4000\ninactive_file 1000",
        },
        {
            "proc/self/cgroup": "3:cpu:/\n2:memory:/docker/hidden",
            "sys/fs/cgroup/memory/memory.limit_in_bytes": "6000",
            "sys/fs/cgroup/memory/memory.usage_in_bytes": "1000",
        },
    ],
)
def test_container_limits_count(files, tmp_path):
    for name, text in (files | {"proc/meminfo": "MemAvailable:  100 kB"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert memory.available(tmp_path) == 5000


@linux_only
def test_an_address_space_limit_counts():
    program = (
        "import resource, quicknet as qn\n"
        "resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))\n"
        "qn.Price().generate(4e8)"
    )
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "MemoryError: 4.0e+08 nodes and 4.0e+08 edges need about 3.2 GB" in result.stderr


def test_importing_needs_only_numpy():
    program = (
        "import sys; before = set(sys.modules); import quicknet\n"
        "new = {name.split('.')[0] for name in set(sys.modules) - before}\n"
        "print(*sorted(it for it in new - sys.stdlib_module_names if it[0] != '_'))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == [
        "numpy",
        "quicknet",
    ]


def test_a_missing_extra_is_named_with_its_command(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ImportError, match="pip install pyarrow"):
        qn.Price().generate(5).save(tmp_path / "net.parquet")
    assert not list(tmp_path.iterdir())


def test_misaligned_arrays():
    def misaligned(values):
        return np.frombuffer(b" " + values.tobytes(), values.dtype, offset=1).reshape(values.shape)

    edges, fitness, m = np.array([[1, 0], [2, 1]], np.int32), np.arange(1.0, 6), np.array([1, 2])
    expected = qn.Price(m, qn.Linear(fitness)).generate(5, seed=1, initial=edges)
    model, net = qn.Price(misaligned(m), qn.Linear(misaligned(fitness))), qn.Network(edges)
    net.edges = misaligned(edges)
    for initial in (net, net.edges):
        assert np.array_equal(model.generate(5, seed=1, initial=initial), expected)


def test_a_random_state_is_a_seed_that_advances():
    first, again = np.random.RandomState(3), np.random.RandomState(3)
    seeds = [qn.Price().generate(5, seed=state).seed for state in (first, again, first)]
    assert seeds[0] == seeds[1] != seeds[2]
    with pytest.raises(ValueError, match="same seed"):
        qn.Price().shard(5, 0, 1, seed=first)


def test_the_newer_distributions_of_scipy(tmp_path):
    gamma_law = stats.make_distribution(stats.gamma)

    def model(high=2.0):
        gamma = qn.Linear(gamma_law(a=3.0), scale=2 * stats.Uniform(a=1, b=high) + 1)
        return qn.Price(stats.Binomial(n=4, p=0.5), gamma, weights=stats.Uniform(a=1, b=2))

    assert model() == model() != model(2 + 1e-12)
    net = model().generate(5000, seed=1)
    assert np.array_equal(model().generate(5000, seed=1), net)
    for values, law in [
        (net.fitness, stats.gamma(3)),
        (net.scale, stats.uniform(3, 2)),
        (net.weights, stats.uniform(1, 1)),
    ]:
        assert stats.kstest(values, law.cdf).pvalue > 1e-4
    assert net.n_edges == pytest.approx(10_000, abs=350)
    net.save(tmp_path / "net.npz")
    assert "Binomial(n=4" in qn.load(tmp_path / "net.npz").model_name
    for make, message in [
        (lambda: qn.Price(stats.Uniform(a=0, b=3)), "whole numbers"),
        (lambda: qn.Linear(stats.Uniform(a=[0, 1], b=3)), "one valid number"),
        (lambda: qn.Linear(stats.Uniform(a=3, b=0)), "one valid number"),
        (lambda: qn.Price(weights=stats.Normal()), "must be positive"),
    ]:
        with pytest.raises(ValueError, match=message):
            make()
