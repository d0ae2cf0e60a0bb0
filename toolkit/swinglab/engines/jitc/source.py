"""The C code of a module: each program's function of one node, from symengine, and the loops."""

from pathlib import Path

import symengine

from swinglab.engines.jitc.table import GROUP
from swinglab.engines.trigonometry import CHORD_COEFFICIENTS, HALF_COSINE_COEFFICIENTS
from swinglab.equations.control_law import ControlLaw
from swinglab.equations.program import Program
from swinglab.equations.tape import LARGEST_EXPONENT

_PRELUDE = """
#include <stdint.h>
#include <string.h>
#undef min
#undef max
#define abs(x) fabs(x)
static inline double step(double x) { return x > 0 ? 1 : x < 0 ? 0 : 0.5; }
static inline double min(double a, double b) { return b < a || b != b ? b : a; }
static inline double max(double a, double b) { return b > a || b != b ? b : a; }
#define exp(x) exp(min(x, LARGEST_EXPONENT))
"""


def module_source(
    model: Program, law: ControlLaw | None, nodes: int, tangents: int, delayed: bool, lossy: bool
) -> str:
    rows = len(model.outputs)
    sizes: dict[str, object] = {
        "NODES": nodes,
        "GROUP": GROUP,
        "FIELDS": 1 + tangents,
        "MODEL_ROWS": rows,
        "ROWS": rows + (len(law.program.outputs) - 1 if law else 0),
        "DELAYED": int(delayed),
        "LOSSY": int(lossy),
        "CHORD": ",".join(map(repr, CHORD_COEFFICIENTS)),
        "HALF_COSINE": ",".join(map(repr, HALF_COSINE_COEFFICIENTS)),
    }
    parts = [f"#define LARGEST_EXPONENT {LARGEST_EXPONENT}", _PRELUDE, _functions("model", model)]
    if law:
        sizes["SIGNALS"] = len(law.signals)
        sizes["SIGNAL_ROWS"] = "".join(f"{signal.row}," for signal in law.signals)
        sizes["DIFFERENCES"] = "".join(f"{signal.is_difference:d}," for signal in law.signals)
        parts.append(_functions("law", law.program))
    parts += [f"#define {name} {value}" for name, value in sizes.items()]
    return "\n".join([*parts, Path(__file__).with_name("rates.c").read_text("utf-8")])


def _functions(name: str, program: Program) -> str:
    """NAME gives the outputs and their derivatives, and NAME_change the linearised outputs."""
    lines = [f"const double {symbol} = in[{k}];" for k, symbol in enumerate(program.inputs)]
    lines += [
        f"const double {symbol} = k[{k} * stride];" for k, symbol in enumerate(program.constants)
    ]
    targets = [f"out[{k}]" for k in range(len(program.outputs))]
    targets += [f"slopes[{k}]" for k in range(len(program.partials))]
    shared, values = symengine.cse([*program.outputs, *program.partials.values()])
    lines += [f"const double {symbol} = {symengine.ccode(value)};" for symbol, value in shared]
    lines += [
        f"{target} = {symengine.ccode(value)};"
        for target, value in zip(targets, values, strict=True)
    ]

    changes = [["0"] for _ in program.outputs]
    for k, (output, by) in enumerate(program.partials):
        changes[output].append(f"slopes[{k}] * in[{by}]")
    linear = [f"out[{k}] = {' + '.join(terms[1:] or terms)};" for k, terms in enumerate(changes)]
    return "\n".join(
        [
            f"#define {name.upper()}_PARTIALS {len(program.partials)}",
            f"static inline void {name}(const double *in, const double *k, int stride,",
            "                          double *out, double *slopes) {",
            *lines,
            "}",
            f"static inline void {name}_change(const double *in, const double *slopes,",
            "                                 double *out) {",
            *linear,
            "}",
        ]
    )
