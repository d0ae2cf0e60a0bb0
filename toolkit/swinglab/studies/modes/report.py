"""What `modes` prints."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from swinglab.equations.texts import controller_from
from swinglab.studies.wording import heading, listed

NODES_SHOWN = 3


def verdict(result: xr.Dataset) -> str:
    real = result["real"].values
    if not result.attrs["stable"]:
        rate = f", the fastest at {real[0]:.3g}/s" if real[0] > 0 else ""
        return f"The synchronous state is unstable: small deviations grow{rate}."
    if real[0] >= 0:
        return "No deviation grows exponentially, but some never die away: their real part is 0."
    return f"The synchronous state is stable. The slowest mode decays at {-real[0]:.3g}/s."


def doubt(result: xr.Dataset) -> str | None:
    """What to know if roots may have been missed."""
    if result.attrs["certain"]:
        return None
    edge, real = result.attrs["complete_above"], result["real"].values
    return (
        f"The roots crowd too closely to be ranked. None is missing right of {edge:.7g}/s. The "
        f"last {(real < edge).sum()} listed are roots too, but others may lie up to "
        f"{edge - real.min(initial=edge):.1g}/s to their right."
    )


def summary(result: xr.Dataset) -> Iterator[str]:
    ids = result["node"].values
    yield heading(result)
    if (controlled := result["controlled"].values).any():
        yield f"Controlled by {controller_from(result.attrs).name}: {listed(ids[controlled])}"
    yield "Mode  Real (1/s)  Imag (rad/s)  Frequency (Hz)  Damping ratio  Largest shares"
    for number in result["mode"].values:
        mode = result.sel(mode=number)
        shares = mode["participation"].values
        largest = np.argsort(-shares, kind="stable")[:NODES_SHOWN]
        ratio = "–" if np.isnan(mode["damping_ratio"]) else f"{mode['damping_ratio']:.4f}"
        yield (
            f"{number:4d}  {mode['real']:+10.6f}  {mode['imag']:12.6f}  "
            f"{mode['mode_frequency_hz']:14.4f}  {ratio:>13}  "
            + ", ".join(f"{ids[i]} ({shares[i]:.0%})" for i in largest)
        )
    yield verdict(result)
    if frequency := result.attrs["common_frequency"]:
        yield f"All nodes turn at {frequency:+.4g} rad/s from the nominal frequency."


def answer(result: xr.Dataset) -> dict[str, Any]:
    names: tuple[str, ...] = ("real", "imag", "mode_frequency_hz", "damping_ratio")
    names += ("participation", "shape_amplitude", "shape_angle")
    facts: dict[str, Any] = {name: result[name] for name in names}
    facts |= {name: bool(result.attrs[name]) for name in ("stable", "certain")}
    facts |= {n: result.attrs[n] for n in ("complete_above", "common_frequency", "coupling_mw")}
    ids = result["node"].values
    return facts | {"ids": ids, "controlled": ids[result["controlled"].values]}
