"""A child can do what another thread of its parent was in the middle of."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs fork")

#: The other thread halts once it is in a function of the given name and module, and the fork comes
#: then. It goes on when the fork is over, or has been waiting for a while.
PROGRAM = """
import os, signal, sys, threading, warnings
import quicknet as qn

warnings.simplefilter("ignore")
work, module, function, path = sys.argv[1:]
with open(path, "w") as file:
    file.write("source,target,time\\n1,0,3.2.2020\\n2,0,14.2.2020\\n")
net, halted, forked = qn.Price(2).generate(300, seed=1), threading.Event(), threading.Event()

def halt(frame, event, _):
    place = frame.f_globals.get("__name__"), frame.f_code.co_name
    if event == "call" and place == (module, function) and not halted.is_set():
        halted.set()
        forked.wait(0.5)

def other():
    sys.setprofile(halt)
    eval(work)

(thread := threading.Thread(target=other)).start()
assert halted.wait(60)
if not (child := os.fork()):
    signal.alarm(30)
    eval(work)
    os._exit(0)
forked.set()
thread.join()
sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
"""


@pytest.mark.parametrize(
    ("work", "module", "function"),
    [
        ("qn.Network(net.edges).degree", "quicknet._network.degrees", "add_degrees"),
        ("qn.load(path)", "quicknet._files.decode", "read_text"),
        ("qn.load(path, time_format='%d.%m.%Y')", "_strptime", "compile"),
        ("net.to_igraph()", "igraph.drawing", "<module>"),
        ("qn.Price(1, abs).generate(9)", "quicknet._tracing", "translate"),
        ("qn.Price().generate(9, progress=True)", "tqdm.std", "_get_free_pos"),
        ("qn.Krapivsky().shard(99, 0, 2, seed=1)", "quicknet._base.memory", "ensure"),
    ],
)
def test_a_fork_leaves_no_lock_held(work, module, function, tmp_path):
    command = [sys.executable, "-c", PROGRAM, work, module, function, tmp_path / "edges.csv"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
