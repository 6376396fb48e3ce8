"""No call changes the state of its process, or aborts it."""

import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import quicknet as qn

#: With all that igraph warns of.
DRAWN = {
    "gml": 'Version 2 graph [ directed 1 node [ id 0 label "M&uuml;hle [a]"'
    ' graphics [ at [ x 1 ] ] ] node [ id 1 label "b" ]'
    ' edge [ source 1 target 0 value 2 label [ a "]" ] ] ]',
    "net": '*Vertices 2\n1 "Mühle [a]" 0.1 0.2 box ic Red\n2 b\n*Arcs\n2 1 2 c Blue\n'
    "*Partition p\n*Vertices 2\n1\n2\n",
    "graphml": '<graphml><key id="d" for="node" yfiles.type="nodegraphics"/>'
    '<key id="w" attr.name="weight" attr.type="int"><default>2</default></key><graph>'
    '<node id="Mühle [a]"><data key="d"><y:A xmlns:y="y"><node id="x"/></y:A></data></node>'
    '<node id="b"/><edge source="b" target="Mühle [a]"/></graph></graphml>',
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("extension", DRAWN)
def test_loading_on_threads_leaves_the_warning_filters_alone(extension, tmp_path):
    (path := tmp_path / f"net.{extension}").write_text(DRAWN[extension], "utf-8")
    net, filters = qn.load(path), list(warnings.filters)
    assert net.labels[net.edges].tolist() == [["b", "Mühle [a]"]]
    assert net.weights.tolist() == [2]
    with ThreadPoolExecutor(8) as pool:
        assert all(
            pool.map(lambda _: qn.load(path).n_edges and warnings.filters == filters, range(200))
        )


def run(program, *arguments):
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_a_tour_of_the_library_leaves_no_trace(tmp_path):
    program = """
import gc, locale, multiprocessing, os, random, signal, sys, threading, warnings
import igraph, networkx, numpy as np, pandas, pyarrow.parquet, scipy.optimize, scipy.stats, tqdm
import quicknet as qn

def state():
    return [
        list(warnings.filters), warnings.showwarning, np.geterr(), random.getstate(),
        np.random.get_state()[1].tolist(), threading.active_count(), gc.isenabled(),
        multiprocessing.get_start_method(allow_none=True), dict(os.environ), os.getcwd(),
        locale.setlocale(locale.LC_ALL), signal.getsignal(signal.SIGINT), sys.getrecursionlimit(),
    ]

before = state()
model = qn.Price(2, qn.Custom(lambda k, f: f * (k + 1), scipy.stats.gamma(2)))
net = model.generate(900, progress=True)
for extension in "npz parquet csv.gz graphml gexf".split():
    net.save(path := f"{sys.argv[1]}/net.{extension}")
    qn.load(path)
plain = qn.Price(2).generate(900, seed=1)
net.to_igraph(), net.to_networkx(), plain.degree_counts().fit_likelihood()
qn.infer.model(plain).compare(3, progress=True)
print([at for at, now in enumerate(state()) if now != before[at]])
"""
    assert run(program, tmp_path) == "[]"


COUNT = 12_000
NAMES = [f"a{at}" for at in range(COUNT)]
CROWDED = {
    "gml": lambda: (
        "graph [ " + "".join(f"node [ id {at} {name} 1 ] " for at, name in enumerate(NAMES)) + "]"
    ),
    "net": lambda: (
        f"*Vertices {COUNT}\n"
        + "".join(f'{at + 1} "v{at}" 0 0 box {name} 1\n' for at, name in enumerate(NAMES))
        + "*Edges\n1 2\n"
    ),
    "graphml": lambda: (
        "<graphml>"
        + "".join(
            f'<key id="{it}" for="node" attr.name="{it}"><default>1</default></key>' for it in NAMES
        )
        + "<graph>"
        + "".join(f'<node id="{name}"/>' for name in NAMES)
        + "</graph></graphml>"
    ),
    "gexf": lambda: (
        '<gexf xmlns="http://gexf.net/1.3"><graph><attributes class="node">'
        + "".join(f'<attribute id="{name}" title="{name}" type="integer"/>' for name in NAMES)
        + "</attributes><nodes>"
        + "".join(
            f'<node id="{it}"><attvalues><attvalue for="{it}" value="1"/></attvalues></node>'
            for it in NAMES
        )
        + "</nodes></graph></gexf>"
    ),
}
LIMITED = """
import resource, sys, igraph, networkx, quicknet as qn
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (300 << 20),) * 2)
try:
    print(qn.load(sys.argv[1]).n_nodes)
except (MemoryError, ValueError) as error:
    print(type(error).__name__)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space")
@pytest.mark.parametrize(
    ("extension", "content", "expected"),
    [
        *((extension, content, str(COUNT)) for extension, content in CROWDED.items()),
        ("gml", lambda: "graph [ " + "a [ " * 10**5 + "]" * 10**5 + "]", "ValueError"),
        ("gml", lambda: "graph [ " + "node [ " * 10**5 + "]" * 10**5 + "]", "ValueError"),
        (
            "gml",
            lambda: (
                "graph ["
                + "node [ ] " * 10**5
                + "".join(f"node [ t{'_' * at} 1 ]" for at in range(999))
                + "]"
            ),
            "MemoryError",
        ),
        ("net", lambda: "*Vertices 900000000\n*Edges\n", "MemoryError"),
        ("csv", lambda: "".join(f"a{at:x},b{at:x}\n" for at in range(3 * 10**6)), "MemoryError"),
        ("csv", lambda: "1,0\n" * 999 + "," * (3 * 10**7) + "1\n", "ValueError"),
    ],
)
@pytest.mark.one_in(3)
def test_a_file_cannot_abort_the_process(extension, content, expected, tmp_path):
    (path := tmp_path / f"net.{extension}").write_text(content())
    assert run(LIMITED, path) == expected
