import os
import subprocess
import sys
import sysconfig

import networkx as nx
import numpy as np
import pytest

import swinglab
from small_grids import pair
from swinglab.engines.jitc.modules import compiled_module, missing_tool
from swinglab.models.feedback import Feedback
from swinglab.models.state import random_state
from swinglab.support.progress import Listener, listening

needs_compiler = pytest.mark.skipif(bool(missing_tool()), reason="jitc cannot compile here")
SIMULATE = [
    sys.executable,
    "-m",
    "swinglab",
    "simulate",
    "synthetic:6",
    "--duration",
    "2",
    "--json",
]


@pytest.fixture(autouse=True)
def _empty_cache(monkeypatch, tmp_path):
    # The batch engine has chosen its folder by now, so it does not compile again.
    import swinglab.engines.batch.run  # noqa: F401

    monkeypatch.setenv("SWINGLAB_CACHE", str(tmp_path / "cache"))


@needs_compiler
def test_two_processes_share_a_cache_and_mend_it_beside_a_foreign_project(tmp_path):
    (tmp_path / "pyproject.toml").write_text("[project]\nname = 7\nlicense = 7\n")

    def answers():
        options = {"cwd": tmp_path, "stdout": subprocess.PIPE}
        runs = [subprocess.Popen([*SIMULATE, "--engine", "jitc"], **options) for _ in range(2)]
        outputs = [run.communicate()[0] for run in runs]
        assert [run.returncode for run in runs] == [0, 0]
        return set(outputs)

    first = answers()
    (library,) = (tmp_path / "cache" / "jitc").glob("*/*")
    size = library.stat().st_size
    os.truncate(library, size // 2)
    assert answers() == first
    assert len(first) == 1
    assert library.stat().st_size == size


@needs_compiler
def test_one_module_serves_every_power_and_is_built_once():
    library = compiled_module(pair(100), delayed=False, tangents=0)
    built = library.stat().st_mtime_ns
    assert compiled_module(pair(70, damping=2), delayed=False, tangents=0) == library
    assert library.stat().st_mtime_ns == built


@pytest.mark.parametrize("compiler", ["no-such-compiler", "false"], ids=["missing", "broken"])
def test_without_a_compiler_auto_takes_batch_and_says_so_once(monkeypatch, caplog, compiler):
    monkeypatch.setenv("CC", compiler)
    result = swinglab.simulate(pair(), coupling=300, duration=5)
    assert result.attrs["engines_used"] == "batch"
    assert np.isfinite(result["final_phase"]).all()
    assert caplog.text.count("Using the batch engine throughout") == 1
    with pytest.raises(swinglab.InputError, match="--engine batch"):
        swinglab.simulate(pair(), coupling=300, duration=5, solver="jitc")


@needs_compiler
def test_auto_takes_batch_where_jitc_would_take_minutes(caplog):
    system = swinglab.build_system("synthetic:1600")
    assert swinglab.Solver().for_single_run(system).engine == "batch"
    assert "take minutes" in caplog.text


@needs_compiler
def test_a_finished_run_frees_its_past_without_the_garbage_collector():
    system, feedback = pair(), Feedback(np.arange(1), 1.0, 2.0, on=2.0)
    run = swinglab.Solver("jitc").start(system, 300, random_state(system), feedback)
    run.advance(3.0)
    dde = run._integrator._dde
    assert dde.DDE is not None
    del run
    assert dde.DDE is None


class Impatient(Listener):
    """Gives up on a build that waits for ever, after some five minutes' worth of polls."""

    polls = 0

    def poll(self):
        self.polls += 1
        assert self.polls < 3000


@needs_compiler
def test_a_dense_grid_compiles_and_runs():
    system = swinglab.build_system(nx.complete_graph(125))
    with listening(Impatient()):
        result = swinglab.simulate(system, duration=2)
    assert result.attrs["engines_used"] == "jitc"


@needs_compiler
@pytest.mark.skipif(sys.platform == "win32", reason="needs a shell script for a compiler")
@pytest.mark.parametrize("repair", ["replaced", "asked for", "a day later"])
def test_a_failed_build_is_remembered_until_a_repair_may_have_helped(monkeypatch, tmp_path, repair):
    compiler, calls, broken = (tmp_path / name for name in ("cc", "calls", "broken"))
    real = f'exec {os.environ.get("CC") or sysconfig.get_config_var("CC")} "$@"\n'
    compiler.write_text(f"#!/bin/sh\necho >> '{calls}'\n[ -e '{broken}' ] && exit 1\n{real}")
    compiler.chmod(0o755)
    broken.touch()
    monkeypatch.setenv("CC", str(compiler))

    def engine():
        return swinglab.Solver().for_single_run(pair()).engine

    assert engine() == "batch"
    calls.unlink()
    broken.unlink()
    assert engine() == "batch"
    assert not calls.exists()
    if repair == "replaced":
        compiler.write_text(f"#!/bin/sh\n{real}")
    elif repair == "asked for":
        swinglab.simulate(pair(), coupling=300, duration=1, solver="jitc")
    else:
        (note,) = (tmp_path / "cache" / "jitc").glob("*/failed")
        os.utime(note, (0, note.stat().st_mtime - 25 * 3600))
    assert engine() == "jitc"
