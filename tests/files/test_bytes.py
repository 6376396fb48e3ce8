"""Networks as bytes: file objects, and the pieces of a stream."""

import io

import numpy as np
import pyarrow as pa
import pytest

import quicknet as qn
from quicknet._network.saving import WRITERS

TWIN = qn.Twin(
    [(0, 0, 2, 2, 1, 9)],
    [(0, 0, 1, 0, 18)],
    [0.5],
    times=[0, 10**6],
    time_type="datetime64[s]",
    weights=qn.Empirical([0.5, 2]),
)
MODELS = [qn.BarabasiAlbert(2), qn.Price(2, reciprocity=0.3, weights=qn.Uniform(1, 2)), TWIN]
pytestmark = pytest.mark.filterwarnings("ignore:.* holds no")


class Collector(list):
    """It can only write, and keeps what it gets."""

    write = list.append


class Trickle(io.RawIOBase):
    taken = b""

    def write(self, data):
        self.taken += data[:999]
        return len(data[:999])


@pytest.mark.parametrize("extension", WRITERS)
@pytest.mark.parametrize("model", MODELS, ids=range(3))
def test_a_file_object_gets_the_bytes_of_the_file(model, extension, tmp_path):
    options = {"seed": 1, "chunk_size": 70}
    model.write(path := tmp_path / f"net{extension}", 99, **options)
    (buffer := io.BytesIO()).write(b"before")
    for file in (buffer, pieces := Collector(), raw := Trickle()):
        assert model.write(file, 99, format=extension[1:], **options) == 1
    assert buffer.getvalue()[6:] == b"".join(pieces) == raw.taken == path.read_bytes()
    with path.open("wb") as file:
        (net := model.generate(99, seed=1)).save(file)
        loaded = qn.load(path)
    assert np.array_equal(loaded, net)
    if extension in (".npz", ".parquet", ".csv"):
        assert np.array_equal(loaded.weights, net.weights)
        assert np.array_equal(loaded.times, net.times)


def test_a_format_takes_the_place_of_the_extension(tmp_path):
    qn.Network([(1, 0)]).save(tmp_path / "net.npz", format="tsv")
    assert (tmp_path / "net.npz").read_text() == "1\t0\n"


@pytest.mark.parametrize(
    ("file", "options", "error", "message"),
    [
        (io.BytesIO(), {}, ValueError, "needs format="),
        (io.BytesIO(), {"format": "xlsx"}, ValueError, "format must be one of"),
        (io.StringIO(), {"format": "csv"}, TypeError, "must be binary"),
        (io.BytesIO(), {"format": "npz", "header": True}, ValueError, "header applies to"),
        (
            io.BytesIO(),
            {"format": "csv", "storage_options": {"a": 1}},
            ValueError,
            "applies to URLs",
        ),
    ],
)
def test_bad_file_objects(file, options, error, message):
    with pytest.raises(error, match=message):
        qn.Price().write(file, 9, **options)


@pytest.mark.parametrize("n", [0, 300])
@pytest.mark.parametrize("model", MODELS, ids=range(3))
def test_the_pieces_of_a_stream_make_a_file(model, n):
    def pieces(format, **options):
        found = list(model.stream(n, seed=1, chunk_size=70).encoded(format, **options))
        assert all(type(piece) is bytes and piece for piece in found)
        return b"".join(found)

    for header in (None, True, False):
        model.write(file := io.BytesIO(), n, seed=1, format="csv", header=header)
        assert pieces("csv", header=header) == file.getvalue()
    table = pa.ipc.open_stream(pieces("arrow")).read_all()
    assert table.equals(pa.table(model.generate(n, seed=1)), check_metadata=True)


def test_pieces_are_made_as_they_are_asked_for():
    stream = qn.Price().stream(10**12, seed=1, chunk_size=3)
    next(stream)
    pieces = stream.encoded("csv")
    assert next(pieces).startswith(b"4,")
    for format, options, message in [
        ("json", {}, "one of"),
        ("arrow", {"header": True}, "applies"),
    ]:
        with pytest.raises(ValueError, match=message):
            stream.encoded(format, **options)
    stream.close()
    with pytest.raises(ValueError, match="closed while it was read"):
        next(pieces)
