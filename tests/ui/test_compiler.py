"""Each server here is a process of its own, since this one may have loaded the kernels already."""

import os
import subprocess
import sys

from benchmarks.live_app import ROOT

SERVER = """
import sys
from ui.server import compiler
from engine.layout import trees
helpers, run_helper = [], compiler._run_helper
compiler.ALL_KERNELS = ("scoring",)
compiler._run_helper = lambda wanted: (helpers.append("numba" in sys.modules), run_helper(wanted))
sys.executable = sys.argv[1]
compiler.load("scoring")
print(helpers, "cached" if trees.load_kernel().stats.cache_hits else "compiled")
"""


def serve(cache, python=sys.executable):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    command = [sys.executable, "-c", SERVER, python]
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True).stdout.strip()


def test_a_helper_compiles_for_the_first_server_and_the_next_needs_none(tmp_path):
    assert [serve(tmp_path), serve(tmp_path)] == ["[False] cached", "[] cached"]


def test_without_a_helper_the_server_compiles(tmp_path):
    assert serve(tmp_path, str(tmp_path / "no python")) == "[False] compiled"
