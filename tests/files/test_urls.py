"""Files and folders behind URLs: in fsspec's memory, and on a mock of S3 on loopback."""

import os
import socket
import time
from pathlib import Path

import fsspec
import numpy as np
import pytest
from distributed import Client
from moto.server import ThreadedMotoServer

import quicknet as qn
from quicknet._cli import main

MODEL = qn.Krapivsky()
NET = MODEL.generate(300, seed=1)


@pytest.fixture(autouse=True)
def nothing_local_is_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    assert list(tmp_path.iterdir()) == []


@pytest.fixture(scope="module")
def s3():
    """With dummy keys, no look-up of credentials, and no way to another address."""
    resolve = socket.getaddrinfo

    def only_loopback(host, *args, **options):
        assert host == "127.0.0.1"
        return resolve(host, *args, **options)

    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith(("AWS_", "FSSPEC_")) or name.lower().endswith("_proxy"):
                patch.delenv(name)
        for name in ("AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE", "BOTO_CONFIG"):
            patch.setenv(name, os.devnull)
        patch.setenv("AWS_EC2_METADATA_DISABLED", "true")
        patch.setattr(socket, "getaddrinfo", only_loopback)
        patch.setattr(socket, "getfqdn", str)
        server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
        server.start()
        options = {
            "key": "dummy",
            "secret": "dummy",
            "endpoint_url": f"http://127.0.0.1:{server.get_host_and_port()[1]}",
            "client_kwargs": {"region_name": "eu-west-1"},
        }
        # The mock's buckets outlive its server, and a worker may come back to this module.
        fsspec.filesystem("s3", **options).makedirs("bucket", exist_ok=True)
        yield options
        server.stop()


@pytest.fixture(params=["memory", "s3"])
def store(request, tmp_path):
    """A fresh folder's URL, the keyword that reaches it, and its file system."""
    options = request.getfixturevalue("s3") if request.param == "s3" else {}
    url = f"{request.param}://bucket/{tmp_path.name}"
    return url, {"storage_options": options}, fsspec.filesystem(request.param, **options)


def test_files(store):
    url, options, system = store
    extensions = (".npz", ".parquet", ".npy", ".mtx", ".csv.gz")
    for extension in extensions:
        NET.save(f"{url}/saved{extension}", **options)
        MODEL.write(f"{url}/written{extension}", 300, seed=1, **options)
        for name in ("saved", "written"):
            assert np.array_equal(qn.load(f"{url}/{name}{extension}", **options), NET)
    assert len(system.ls(url)) == 2 * len(extensions)
    with pytest.raises(FileNotFoundError, match=f"{url}/other.npz"):
        qn.load(f"{url}/other.npz", **options)


def test_a_failed_write_or_upload_leaves_the_earlier_file(store, monkeypatch):
    url, options, system = store
    NET.save(path := f"{url}/net.csv", **options)
    with pytest.raises(ZeroDivisionError):
        MODEL.write(path, 999, chunk_size=99, progress=lambda done, _: 1 / (done < 500), **options)

    def put_half(self, local, remote):
        if "memory" in url:
            self.pipe_file(remote, b"1,0\n")
        raise ConnectionError("lost")

    monkeypatch.setattr(system, "put_file", put_half.__get__(system))
    with pytest.raises(OSError, match=r"lost.*net\.csv"):
        qn.Price().write(path, 9, **options)
    assert np.array_equal(qn.load(path, **options), NET)
    assert len(system.ls(url)) == 1


def test_a_folder_and_its_repair(store):
    url, options, system = store
    parts = qn.dask.to_parquet(MODEL, url, 300, seed=1, chunk_size=600, **options)
    assert parts == [f"{url}/part-0000{index}.parquet" for index in range(3)]
    system.pipe_file(parts[1], system.cat_file(parts[2]))
    with pytest.raises(ValueError, match=r"part-00001\.parquet is damaged"):
        qn.load(url, **options)
    system.rm_file(parts[0])
    qn.dask.to_parquet(MODEL, url, 300, seed=1, chunk_size=600, **options)
    assert np.array_equal(qn.load(url, **options), NET)
    with pytest.raises(FileExistsError, match="another network"):
        qn.dask.to_parquet(MODEL, url, 300, seed=2, **options)


def test_an_export_replaces_the_one_before(store):
    url, options, system = store
    for size in (400, 10**4):
        MODEL.export(url, 300, "parquet", seed=1, chunk_size=size, **options)
        assert np.array_equal(qn.load(f"{url}/edges", **options), NET)
    assert len(system.find(url)) == 3


@pytest.mark.parametrize("chain", ["", "simplecache::"])
@pytest.mark.parametrize("name", ["run[1]/net.csv", "net[ab].csv", "a*/net*.csv", "x[/y].csv"])
def test_a_name_is_no_pattern(store, chain, name):
    url, options, system = store
    if chain:
        options = {"storage_options": {url.partition(":")[0]: options["storage_options"]}}
    for other in ("run1/net.csv", "neta.csv", "ab/net1.csv"):
        system.pipe_file(f"{url}/{other}", b"1,0\n")
    for net in (qn.Price().generate(9), NET):
        net.save(f"{chain}{url}/{name}", **options)
    assert np.array_equal(qn.load(f"{chain}{url}/{name}", **options), NET)
    system.invalidate_cache()
    assert sorted(map(system.size, system.find(url)))[:-1] == [4, 4, 4]


def test_a_file_and_a_folder_never_share_a_name(store):
    url, options, system = store
    qn.dask.to_parquet(MODEL, folder := f"{url}/folder.parquet", 300, seed=1, **options)
    NET.save(file := f"{url}/file.parquet", **options)
    with pytest.raises(IsADirectoryError, match=r"folder\.parquet"):
        qn.Price().write(folder, 9, **options)
    with pytest.raises(FileExistsError, match=r"file\.parquet"):
        qn.dask.to_parquet(qn.Price(), file, 9, seed=1, **options)
    assert len(system.find(url)) == 2


def test_a_move_that_does_nothing_is_an_error(monkeypatch):
    system = fsspec.filesystem("memory")
    qn.Price().write(url := "memory://unmoved/net.csv", 9)
    monkeypatch.setattr(system, "mv", lambda *_: None)
    with pytest.raises(OSError, match="does not show the file"):
        NET.save(url)
    assert len(system.find("memory://unmoved")) == 1


@pytest.mark.parametrize("chain", ["", "simplecache::", "filecache::", "blockcache::"])
def test_a_mistyped_bucket_is_not_made(s3, chain):
    url, options = f"{chain}s3://buckte/net", {"s3": s3} if chain else s3
    for write in (
        lambda: qn.dask.to_parquet(MODEL, url, 9, seed=1, storage_options=options),
        lambda: NET.export(url, "csv", storage_options=options),
        lambda: NET.save(f"{url}.csv", storage_options=options),
    ):
        with pytest.raises(FileNotFoundError, match="s3://buckte/net"):
            write()
    assert not fsspec.filesystem("s3", skip_instance_cache=True, **s3).exists("buckte")


def test_an_interrupted_export_on_dask_leaves_nothing(store, monkeypatch):
    url, options, system = store
    upload, uploads = qn._base.place.Remote._upload, []

    def slow_upload(place, copy):
        uploads.append(place.name)
        time.sleep(0.5 * (place.name == "part-00001.csv"))
        upload(place, copy)
        uploads.remove(place.name)

    def interrupt(*_):
        if "part-00001.csv" in uploads:
            raise KeyboardInterrupt

    monkeypatch.setattr(qn._base.place.Remote, "_upload", slow_upload)
    workers = {"n_workers": 1, "threads_per_worker": 2, "processes": False}
    with (
        Client(host="127.0.0.1", protocol="tcp://", dashboard_address=None, **workers),
        pytest.raises(KeyboardInterrupt),
    ):
        MODEL.export(url, 999, "csv", seed=1, chunk_size=50, progress=interrupt, **options)
    time.sleep(0.7)
    system.invalidate_cache()
    assert system.find(url) == []


def test_a_url_is_never_a_local_path(tmp_path_factory):
    for call, message in [
        (lambda: NET.save(Path("memory://bucket/net.npz")), "lost a slash"),
        (lambda: qn.dask.to_parquet(MODEL, Path("s3://bucket/net"), 9, seed=1), "lost a slash"),
        (lambda: NET.save("nonesuch://bucket/net.npz"), "nonesuch"),
        (lambda: NET.save("net.npz", storage_options={"anon": True}), "applies to URLs"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
    NET.save((path := tmp_path_factory.mktemp("local") / "net.npz").as_uri())
    assert np.array_equal(qn.load(path), NET)


def test_the_command(capsys):
    assert main(["price", "-n", "99", "-e", "memory://command/net.npz"]) == 0
    assert main(["analyze", "memory://command/net.npz"]) == 0
    assert "99 nodes" in capsys.readouterr().out
    assert main(["reproduce", "--quick", "-o", "memory://command/figures"]) == 2
