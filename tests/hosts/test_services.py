"""What a long-lived process needs: threads, forks, cancellation, and the example service."""

import gc
import io
import multiprocessing
import runpy
import signal
import socket
import sys
import threading
import time
import tracemalloc
import types
import weakref
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import uvicorn
from fastapi.testclient import TestClient

import quicknet as qn

MODELS = [
    qn.BarabasiAlbert(3),
    qn.Krapivsky(0.5, qn.Power(0.5)),
    qn.Price(3, np.cbrt, reciprocity=0.1),
]
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and interval timers")


def checksum(model):
    return int(model.generate(100_000, seed=1, threads=2).edges.sum())


def test_concurrent_calls():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(checksum, MODELS * 4)) == list(map(checksum, MODELS)) * 4


@posix_only
def test_calls_after_a_fork():
    expected = list(map(checksum, MODELS))
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(checksum, MODELS).get(timeout=120) == expected


def test_other_threads_run_while_the_engine_does():
    """With a long switch interval, only a released GIL lets the other thread in."""
    started, ran, seen = threading.Event(), threading.Event(), []
    other = threading.Thread(target=lambda: started.wait() and ran.set())
    other.start()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        qn.Price().generate(
            500_000, method="heap", progress=lambda *_: (seen.append(ran.is_set()), started.set())
        )
    finally:
        sys.setswitchinterval(interval)
        other.join()
    assert (seen[0], seen[-1]) == (False, True)


def test_a_function_may_run_beside_a_busy_thread_and_start_runs_itself():
    def mass(k):
        return k**2 + (k % 5000 == 0 and qn.Price(1, abs).generate(3000, seed=1).n_edges)

    done = threading.Event()
    busy = threading.Thread(target=lambda: sum(1 for _ in iter(done.is_set, True)))
    expected = qn.Price(1, mass).generate(30_000, seed=1)
    busy.start()
    try:
        assert np.array_equal(qn.Price(1, mass).generate(30_000, seed=1), expected)
    finally:
        done.set()
        busy.join()


@pytest.mark.parametrize("model", MODELS)
def test_progress_runs_up_to_n(model):
    calls = []
    model.generate(300_000, seed=1, progress=lambda done, total: calls.append((done, total)))
    assert calls == sorted(calls)
    assert (calls[0], calls[-1]) == ((1, 300_000), (300_000, 300_000))


def test_a_progress_bar(capsys):
    qn.Price().generate(100, progress=True)
    assert "100/100" in capsys.readouterr().err


def test_a_raising_progress_cancels_and_frees_the_result(monkeypatch):
    arrays, calls, zeros = [], [], np.zeros

    def watched_zeros(*args):
        arrays.append(weakref.ref(array := zeros(*args)))
        return array

    def cancel(done, total):
        calls.append(done)
        if done > 1:
            raise TimeoutError

    monkeypatch.setattr(np, "zeros", watched_zeros)
    gc.collect()
    with pytest.raises(TimeoutError) as caught:
        qn.Price().generate(2 * 10**7, method="heap", progress=cancel)
    assert caught.traceback
    assert len(calls) == 2
    assert calls[-1] < 10**7
    assert [array() for array in arrays] == [None]


def test_an_interrupt_within_numpy_frees_the_arrays():
    model, n = qn.BarabasiAlbert(qn.Poisson(2)), 10**6

    def interrupt(frame, event, _):
        is_numpys = event == "call" and frame.f_globals["__name__"].startswith("numpy.")
        if is_numpys and tracemalloc.get_traced_memory()[0] > 8 * n:
            raise KeyboardInterrupt

    tracemalloc.start()
    sys.setprofile(interrupt)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            model.generate(n, seed=1)
        assert caught.traceback
        assert tracemalloc.get_traced_memory()[0] < n
    finally:
        sys.setprofile(None)
        tracemalloc.stop()


@posix_only
@pytest.mark.parametrize(
    "run",
    [
        lambda: qn.Price().generate(3 * 10**7, method="treap"),
        lambda: qn.Price(qn.Poisson(9), qn.Linear(1e-30)).generate(10**6, threads=2),
        lambda: qn.Krapivsky(1e-10).degree_counts(10**4, "in"),
        lambda: qn.Price(1, qn.Power(0.5)).degree_counts(10**13, "in"),
        lambda: qn.Price(10**12, qn.Power(0.5)).degree_counts(10**7, "in"),
    ],
)
def test_a_signal_ends_a_run_that_would_not_end_soon(run):
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    try:
        with pytest.raises(KeyboardInterrupt):
            run()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


def test_the_example_service():
    client = TestClient(runpy.run_path(Path(__file__).parents[2] / "examples/service.py")["app"])
    model = qn.Price(3, qn.Power(0.5))
    response = client.post("/edges?n=50000", json=model.to_dict())
    expected = model.generate(50_000, seed=int(response.headers["X-Seed"]))
    assert np.array_equal(np.loadtxt(response.text.splitlines(), int, delimiter=","), expected)
    for query, body, status, text in [
        ("n=100000000", '{"model": "Price"}', 413, "too large"),
        ("n=5", '{"model": "Krapivsky", "p": 1e-12}', 413, "too large"),
        ("n=5", " " * 9_000_000, 413, "bytes"),
        ("n=5", '{"model": "Price", "q": 1}', 422, "unknown key 'q'"),
        ("n=5", '{"model": "Price", "preference": {"type": "Linear", "fitness": -1}}', 422, "mass"),
        ("n=5&format=xml", '{"model": "Price"}', 422, "arrow"),
        ("n=5&format=arrow", '{"model": "Price", "preference": "k - 1"}', 422, "mass"),
        ("n=5", "[" * 50_000, 422, "detail"),
    ]:
        response = client.post(f"/edges?{query}", content=body)
        assert (response.status_code, text in response.text) == (status, True)


def test_the_example_service_sends_a_twin_with_its_times():
    client = TestClient(runpy.run_path(Path(__file__).parents[2] / "examples/service.py")["app"])
    times, weights = np.arange(20_000) ** 2, qn.Empirical([0.5, 2])
    tables = [(0, 0, 2, 2, 1, 9)], [(0, 0, 1, 0, 18)], [0.5]
    twin = qn.Twin(*tables, times=times, time_type="int64", weights=weights)
    as_text, as_arrow = (
        client.post(f"/edges?n=900&seed=1&format={it}", json=twin.to_dict())
        for it in ("csv", "arrow")
    )
    expected = twin.generate(900, seed=1).to_pandas()
    assert len(as_text.request.content) > 1 << 17
    assert pd.read_csv(io.BytesIO(as_text.content)).to_dict() == expected.to_dict()
    assert pa.ipc.open_stream(as_arrow.content).read_pandas().equals(expected)


RARE = qn.Price(qn.Empirical([1, 1e8], [1, 8e-8]), multi_edges=True)


def test_the_example_service_refuses_an_unlucky_seed():
    client = TestClient(runpy.run_path(Path(__file__).parents[2] / "examples/service.py")["app"])
    assert RARE.estimate(10**6).edges < 10**7
    seed = next(seed for seed in range(99) if RARE.estimate(10**6, seed=seed).edges > 10**8)
    response = client.post(f"/edges?n=1000000&seed={seed}", json=RARE.to_dict())
    assert (response.status_code, "too large" in response.text) == (413, True)


@pytest.mark.parametrize(
    ("model", "is_exact"),
    [
        (qn.Price(3), True),
        (qn.Price(qn.Empirical([0, 2, 900], [9, 9, 1])), True),
        (qn.BarabasiAlbert(qn.Poisson(3), qn.Linear(qn.Pareto(2, 1)), multi_edges=True), True),
        (qn.Krapivsky(0.01), True),
        (qn.Price(qn.Poisson(3), reciprocity=0.3), False),
        (qn.BarabasiAlbert(2, edge_steps=0.9), False),
        (qn.Bollobas(reciprocity=0.5, multi_edges=False), False),
    ],
)
@pytest.mark.parametrize("initial", [None, [(1, 0), (2, 0)]])
def test_an_estimate_with_a_seed_bounds_the_edges(model, is_exact, initial):
    for seed in range(20):
        n = 3 + seed**2
        bound = model.estimate(n, seed=seed, initial=initial)
        net = model.generate(n, seed=seed, initial=initial)
        assert net.n_edges == bound.edges if is_exact else net.n_edges <= bound.edges
        assert bound.peak_bytes > net.edges.nbytes


def test_an_estimate_with_a_seed_is_quick_or_refused():
    assert qn.Price(3).estimate(10**13, seed=1) == qn.Price(3).estimate(10**13)
    with pytest.raises(ValueError, match="goes through every step"):
        qn.Krapivsky(1e-12).estimate(5, seed=1)
    with pytest.raises(MemoryError, match="the draws of"):
        qn.Price(qn.Poisson(1)).estimate(10**13, seed=1)
    with pytest.raises(ValueError, match="same seed"):
        qn.Price().estimate(9, seed=np.random.default_rng(1))


def test_a_run_checks_its_memory_again_once_its_edges_are_drawn(monkeypatch):
    monkeypatch.setattr(qn._base.memory, "available", lambda: 200 << 20)
    model = qn.Price(qn.Empirical([1, 1e7], [1, 1e-7]), "k**0.5 + 1", multi_edges=True)
    unlucky = qn.Price(qn.Empirical([1, 1e7], [1, 2e-5]), "k**0.5 + 1", multi_edges=True)
    for each, n in ((model, 10**6), (unlucky, 2000)):
        seed = next(seed for seed in range(999) if each.estimate(n, seed=seed).edges > 10**7)
        with pytest.raises(MemoryError, match="edges need about"):
            each.stream(n, seed=seed, chunk_size=1000)


@pytest.mark.parametrize("options", [{}, {"weights": qn.Uniform(1, 2)}])
def test_a_long_polynomial_is_cut_into_small_pieces_of_work(options):
    """A piece of the usual size is 4,096 edges or more."""
    model, calls = (
        qn.Price(1, qn.Polynomial({2 + at / 6000: 1 for at in range(6000)}), **options),
        [],
    )

    def stop(done, _):
        calls.append(done)
        if done > 1:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        model.generate(10**6, seed=1, progress=stop)
    assert calls[-1] < 4096


REQUEST = (
    b'POST /edges?n=5000000 HTTP/1.1\r\nHost: x\r\nContent-Length: 18\r\n\r\n{"model": "Price"}'
)


@pytest.fixture
def served(monkeypatch):
    """The example service on loopback: its address, its constants, and its streams so far."""
    app = runpy.run_path(Path(__file__).parents[2] / "examples/service.py")["app"]
    streams, start = [], qn.Model.stream

    def watched(*args, **options):
        streams.append(weakref.ref(stream := start(*args, **options)))
        return stream

    monkeypatch.setattr(qn.Model, "stream", watched)
    server = uvicorn.Server(uvicorn.Config(app, log_config=None, lifespan="off"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        serving = threading.Thread(target=server.run, args=[[listener]])
        gc.disable()
        serving.start()
        try:
            yield listener.getsockname(), app.routes[-1].endpoint.__globals__, streams
        finally:
            gc.enable()
            server.should_exit = True
            serving.join()


def soon(condition):
    for _ in range(300):
        if condition():
            return True
        time.sleep(0.1)
    return False


def test_the_example_service_lets_go_of_clients_that_leave(served, caplog):
    address, constants, streams = served
    constants["CHUNK_SIZE"] = 1000
    with socket.create_connection(address) as uploading:
        uploading.sendall(REQUEST[:-5])
    for _ in range(200):
        with socket.create_connection(address) as downloading:
            downloading.sendall(REQUEST)
            assert downloading.recv(99).startswith(b"HTTP/1.1 200")
    assert soon(lambda: not any(stream() for stream in streams))
    assert len(streams) == 200
    assert [record for record in caplog.records if record.levelname == "ERROR"] == []


def test_the_example_service_closes_on_clients_that_stall(served):
    address, constants, streams = served
    constants["MAX_SECONDS"] = 2
    with (
        socket.create_connection(address, timeout=30) as uploading,
        socket.create_connection(address, timeout=30) as downloading,
    ):
        uploading.sendall(REQUEST[:-5])
        downloading.sendall(REQUEST)
        assert downloading.recv(99).startswith(b"HTTP/1.1 200")
        assert soon(lambda: streams[0]() is None or streams[0]()._again is None)
        assert uploading.recv(99).startswith(b"HTTP/1.1 503")
        rest = b"".join(iter(lambda: downloading.recv(1 << 20), b""))
    assert not rest.endswith(b"0\r\n\r\n")


def test_an_error_whose_traceback_holds_a_running_call_arrives_whole():
    """Two threads that raise one exception object give it such a traceback."""

    def outer(done, total):
        running = types.TracebackType(None, sys._getframe(1), 0, 0)

        def inner(done, total):
            raise KeyError("stop").with_traceback(running)

        qn.Price().generate(10, seed=1, progress=inner)

    with pytest.raises(KeyError, match="stop"):
        qn.Price().generate(10, seed=1, progress=outer)
