"""Compile one module. This runs as a program of its own, in an empty folder.

The compiler is driven by setuptools, which reads any project files in the working directory, and
which exits the process when there is no compiler.
"""

import json
import os
import platform
import shutil
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import symengine

from swinglab.engines.jitc.table import TABLE_ADDRESS, table_sections
from swinglab.engines.trigonometry import CHORD_COEFFICIENTS, HALF_COSINE_COEFFICIENTS
from swinglab.models.equations import Expression, Parameters, Variables, rates, tangent_rates

# These name the macros of support.h.
parameter, node_sine, node_cosine, delayed_phase, within, prepare, look_back = map(
    symengine.Function,
    ("parameter", "node_sine", "node_cosine", "delayed_phase", "within", "prepare", "look_back"),
)

# numpy's array accessors would not be inlined here. dop853's arrays are contiguous.
LIGHTLY_OPTIMISED = """
#pragma GCC push_options
#pragma GCC optimize("Og")
#pragma push_macro("PyArray_GETPTR1")
#undef PyArray_GETPTR1
#define PyArray_GETPTR1(array, i) ((double *)((PyArrayObject_fields *)(array))->data + (i))
{}
#pragma pop_macro("PyArray_GETPTR1")
#pragma GCC pop_options
"""


def equations(spec: dict[str, Any], y: Any) -> Iterator[Expression]:
    """The rates of the trajectory, then of each tangent vector."""
    size, lines = spec["nodes"], np.array(spec["lines"])
    dimension, nodes = size * spec["variables"], range(size)
    given = {
        name: [parameter(entry) for entry in section]
        for name, section in table_sections(size, len(lines)).items()
    }
    if not spec["weighted"]:
        given["weight"] = [1] * len(lines)
    parameters = Parameters(
        *(given[name] for name in ("drive", "pull", "damping", "weight")),
        *(given[name][0] for name in ("voltage_rate", "field_voltage", "reactance")),
    )

    def variables(field: int) -> Variables:
        own = [y(field * dimension + entry) for entry in range(dimension)]
        sine, cosine = [node_sine(i) for i in nodes], [node_cosine(i) for i in nodes]
        control = [
            given["stiffness"][i] * (delayed_phase(field * size + i) - own[i]) for i in nodes
        ]
        if field:
            sine, cosine = [cosine[i] * own[i] for i in nodes], [-sine[i] * own[i] for i in nodes]
        else:
            control = [within(control[i], given["limit"][i]) for i in nodes]
        control = control if spec["delayed"] else [0] * size
        return Variables(sine, cosine, own[size : 2 * size], own[2 * size :], control)

    model, trajectory = partial(rates, lines, parameters), variables(0)
    yield from model(trajectory)
    for field in range(1, 1 + spec["tangents"]):
        yield from tangent_rates(model, trajectory, variables(field))


def compiler_flags(spec: dict[str, Any]) -> list[str]:
    macros = {
        "NODES": spec["nodes"],
        "DIMENSION": spec["nodes"] * spec["variables"],
        "FIELDS": 1 + spec["tangents"],
        "CHORD": ",".join(map(repr, CHORD_COEFFICIENTS)),
        "HALF_COSINE": ",".join(map(repr, HALF_COSINE_COEFFICIENTS)),
    }
    flags = [f"-D{name}={value}" for name, value in macros.items()]
    header = str(Path(__file__).with_name("support.h"))
    if os.name == "nt":
        return [*flags, "/O1", f"/FI{header}"]
    flags += ["-include", header, "-std=gnu11", "-g0", "-w", "-DNDEBUG"]
    flags += ["-ffinite-math-only", "-fno-trapping-math"]
    # Apple's clang knows neither -march=native nor the pragmas of LightlyOptimised.
    return flags + (["-O1"] if platform.system() == "Darwin" else ["-O3", "-march=native"])


class LightlyOptimised:
    """Optimising the long, straight equations doubles gcc's time and gains nothing."""

    def render_and_write_code(self: Any, expressions: Any, name: str, **options: Any) -> None:
        super().render_and_write_code(expressions, name, **options)  # type: ignore[misc]
        source = Path(self._tmpfile(f"{name}_definitions.c"))
        source.write_text(LIGHTLY_OPTIMISED.format(source.read_text()))


def build(spec: dict[str, Any], name: str, destination: Path) -> None:
    dimension = spec["nodes"] * spec["variables"]
    common = {"n": dimension * (1 + spec["tangents"]), "control_pars": [TABLE_ADDRESS]}
    first, second, anchor = symengine.symbols("first second anchor")
    options = {"modulename": name, "extra_compile_args": compiler_flags(spec)}
    if spec["delayed"]:
        from jitcdde import anchors, jitcdde, t, y

        sections = table_sections(spec["nodes"], len(spec["lines"]))
        kind = type("Delayed", (LightlyOptimised, jitcdde), {})
        then = t - parameter(sections["delay"].start)
        problem = kind(list(equations(spec, y)), delays=[1.0], verbose=False, **common)
        # Set afterwards, since the constructor would reorder them.
        problem.helpers = [
            (first, prepare(TABLE_ADDRESS, y(0))),
            (anchor, anchors(then)),
            (second, look_back(then, anchor, sections["controlled"].start)),
        ]
        # This brings in jitcdde_lyap's orthonormalisation, without its dense Jacobian.
        problem.n_basic = dimension
        problem.compile_C(simplify=False, **options)
    else:
        from jitcode import jitcode, y

        helpers = [(first, prepare(TABLE_ADDRESS, y(0)))]
        kind = type("Ordinary", (LightlyOptimised, jitcode), {})
        problem = kind(list(equations(spec, y)), helpers=helpers, verbose=False, **common)
        problem.generate_f_C(simplify=False)
        problem.compile_C(**options)
    shutil.copy(problem.jitced.__file__, destination)


if __name__ == "__main__":
    build(json.load(sys.stdin), sys.argv[1], Path(sys.argv[2]))
