import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from swinglab.engines.jitc.modules import missing_tool

ROOT = Path(__file__).parents[1]
PEERS = """
import sys
sys.path.insert(0, sys.argv[1])
import numpy, peers, problem, swinglab
from swinglab.models.feedback import Feedback
system = swinglab.build_system("synthetic:4")
at_rest = problem.Problem(system, 2000.0, swinglab.synchronous_state(system, 2000.0))
for run in (
    peers.jitcode_peer(at_rest),
    peers.jitcode_lyap_peer(at_rest),
    peers.jitcdde_peer(at_rest, Feedback(numpy.arange(1), 1.0, 4.0, 4.0)),
):
    assert numpy.allclose(run(1e-8, 10.0)[:8], at_rest.start, atol=1e-4)
"""


def test_no_h5py_from_before_numpy_2_is_allowed():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    allowed = {each.name: each.specifier for each in map(Requirement, project["dependencies"])}
    assert "3.10.0" not in allowed["h5py"]


@pytest.mark.skipif(bool(missing_tool()), reason="the peers cannot compile here")
def test_the_benchmarks_peers_build_beside_a_project_that_setuptools_rejects(tmp_path):
    (tmp_path / "pyproject.toml").write_text("[project]\nname = 7\nlicense = 7\n")
    line = [sys.executable, "-c", PEERS, str(ROOT / "benchmarks")]
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
