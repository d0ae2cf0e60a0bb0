"""What `lyapunov` prints."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from swinglab.results.outcomes import spectrum_of
from swinglab.studies.wording import heading, listed

NODES_SHOWN = 5


def summary(result: xr.Dataset) -> Iterator[str]:
    spectrum, ids = spectrum_of(result), result["node"].values
    assert spectrum is not None
    yield heading(result)
    for number, pair in enumerate(zip(spectrum.exponents, spectrum.errors, strict=True), start=1):
        yield f"  λ{number:<4d}{pair[0]:+.4f} ± {pair[1]:.4f} /s"
    basis = f"after {spectrum.duration:g} s" if spectrum.duration else "from the Jacobian at rest"
    resolution = result.attrs["resolution"]
    yield f"Verdict: {spectrum.verdict}, {basis}, at a resolution of {resolution:g}/s."
    if spectrum.verdict == "undecided":
        yield "A longer --duration or --time-cap may decide it."
    if spectrum.duration:
        largest = (-spectrum.vector).argsort()[:NODES_SHOWN]
        vector, errors = spectrum.vector, result["vector_errors"].values
        shares = (f"{ids[i]} ({vector[i]:.3f} ± {errors[i]:.3f})" for i in largest)
        yield f"Largest ξ: {listed(shares)}"
    if not spectrum.vector_is_unique:
        yield "Where λ₁ = 0 is degenerate, ξ is not unique: it repeats by seed only."


def answer(result: xr.Dataset) -> dict[str, Any]:
    spectrum = spectrum_of(result)
    names = ("exponents", "errors", "verdict", "vector", "vector_errors", "vector_is_unique")
    facts = {name: getattr(spectrum, name) for name in (*names, "duration")}
    return facts | {"coupling_mw": result.attrs["coupling_mw"], "ids": result["node"]}
