"""Compile one module. This runs as a program of its own, in an empty folder.

The compiler is driven by setuptools, which reads any project files in the working directory, and
which exits the process when there is no compiler.
"""

import json
import os
import platform
import shutil
import sys
from pathlib import Path
from typing import Any

from swinglab.engines.jitc.table import TABLE_ADDRESS

ORDINARY_CALL = "all_rates(parameter_table_address, t, PyArray_DATA(Y), PyArray_DATA(dY), NULL);"
DELAYED_CALL = "all_rates(self->parameter_table_address, t, y, dY, self->anchor_mem);"


def compiler_flags() -> list[str]:
    if os.name == "nt":
        return ["/O2", "/std:c11"]
    flags = ["-O3", "-std=gnu11", "-g0", "-w", "-DNDEBUG", "-fno-trapping-math", "-fno-math-errno"]
    # The first heeds the vectorising hint in rates.c, and starts no threads. The second takes back
    # a flag of Python's that keeps loop indices from being simplified.
    flags += ["-fopenmp-simd", "-fno-wrapv"]
    # Apple's clang does not know -march=native.
    return flags if platform.system() == "Darwin" else [*flags, "-march=native"]


def _with_loops(integrator: type, spec: dict[str, Any], call: str) -> type:
    """Both packages would write a line of C for every equation, which takes long to compile."""

    def render_and_write_code(self: Any, expressions: Any, name: str, **options: Any) -> None:
        Path(self._tmpfile(f"{name}_definitions.c")).write_text(spec["source"])
        Path(self._tmpfile(f"{name}.c")).write_text(call)
        self.past_calls = spec["cursors"]

    return type("Looped", (integrator,), {"render_and_write_code": render_and_write_code})


def build(spec: dict[str, Any], name: str, destination: Path) -> None:
    size = spec["dimension"] * (1 + spec["tangents"])
    common = {"n": size, "control_pars": [TABLE_ADDRESS], "verbose": False}
    options = {"modulename": name, "extra_compile_args": compiler_flags()}
    if spec["cursors"]:
        from jitcdde import jitcdde

        problem = _with_loops(jitcdde, spec, DELAYED_CALL)([0] * size, delays=[1.0], **common)
        # This brings in jitcdde_lyap's orthonormalisation, without its dense Jacobian.
        problem.n_basic = spec["dimension"]
        problem.compile_C(simplify=False, **options)
    else:
        from jitcode import jitcode

        problem = _with_loops(jitcode, spec, ORDINARY_CALL)([0] * size, **common)
        problem.generate_f_C(simplify=False)
        problem.compile_C(**options)
    shutil.copy(problem.jitced.__file__, destination)


if __name__ == "__main__":
    build(json.load(sys.stdin), sys.argv[1], Path(sys.argv[2]))
