"""Maps and charts that several page models share."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from swinglab.analysis.profile import Profile
from swinglab.analysis.spectrum import Spectrum
from swinglab.analysis.sweep import SweepPoint
from swinglab.cure.step import Step
from swinglab.models.units import unit_in
from swinglab.support.arrays import Floats, Indices, Mask
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.pictures import Chart, Layer, Mark, NodeMap, Rule, Scale, Series, Stroke

PROFILE, VECTOR = "Mean frequency ⟨ω⟩ (rad/s)", "Lyapunov vector ξ"
DEVIATION, EXPONENT = "Frequency spread Δω (Hz)", "Largest exponent λ₁ (1/s)"
TRACES = "Frequencies ω(t) (rad/s)"
# Without such floors, the rounding noise of a synchronous state would fill a plot.
FREQUENCY_SPAN, VECTOR_SPAN, DEVIATION_SPAN = (-1.0, 1.0), (0.0, 0.2), (0.0, 0.05)
EXPONENT_SPAN = (-0.01, 0.02)
MOST_LARGE_DOTS = 80


def position_of(scene: Scene, node: str | None) -> int | None:
    return scene.grid.index(node) if node is not None and node in scene.grid.ids else None


def power_layer(
    scene: Scene, name: str, symbol: str, values: Floats, scale: Scale = "rising"
) -> Layer:
    """With decimals wherever the grid's own power needs them."""
    largest = np.abs(scene.system.power_mw).max() or 1.0
    digits = max(2 - int(np.floor(np.log10(largest))), 0)
    return Layer(name, symbol, unit_in(scene.system, "MW"), values, scale, digits=digits)


def critical_rules(scene: Scene) -> tuple[Rule, ...]:
    return () if scene.obstacle else (Rule("K_c", scene.critical.coupling_mw),)


def grid_map(
    scene: Scene,
    selected: str | None,
    colour_by: str = "",
    layers: Sequence[Layer] = (),
    marks: Iterable[Mark] = (),
    strokes: Iterable[Stroke] = (),
) -> NodeMap:
    """Coloured by the layer so named, else by the first given, else by power."""
    grid, power = scene.grid, scene.system.power_mw
    known = (power_layer(scene, "Power", "P", power, "signed"), *layers)
    layer = next((layer for layer in known if layer.name == colour_by), known[bool(layers)])
    return NodeMap(
        grid.ids,
        grid.names,
        scene.positions,
        grid.lines,
        grid.weights > 0,
        scene.dead_trees,
        layers=known,
        layer=layer,
        marks=tuple(mark for mark in marks if len(mark.nodes)),
        strokes=tuple(stroke for stroke in strokes if len(stroke.lines)),
        selected=position_of(scene, selected),
        countries=scene.countries,
    )


def places(scene: Scene) -> dict[str, tuple[Mask, str]]:
    return {"meshed": (~scene.dead_trees, "grey"), "dead tree": (scene.dead_trees, "orange")}


def frequency_layer(mean_frequency: Floats) -> Layer:
    return Layer("Mean frequency", "⟨ω⟩", "rad/s", mean_frequency, "signed", FREQUENCY_SPAN)


def state_layers(profile: Profile, spectrum: Spectrum | None) -> list[Layer]:
    vector = spectrum.vector if spectrum else np.full(len(profile.cluster), np.nan)
    return [
        frequency_layer(profile.mean_frequency),
        Layer("Lyapunov vector", "ξ", "", vector, span=VECTOR_SPAN, digits=3),
    ]


def state_marks(profile: Profile) -> list[Mark]:
    grouped = profile.unlocked & ~profile.solitary
    return [
        Mark("solitary", np.flatnonzero(profile.solitary), "o", "ink"),
        Mark("unlocked group", np.flatnonzero(grouped), "d", "ink"),
    ]


def controlled_mark(nodes: Indices) -> Mark:
    return Mark("controlled", nodes, "s", "green")


def deviation(outcome: Step | SweepPoint) -> tuple[float]:
    return (outcome.profile.deviation_hz,)


def first_exponent(outcome: Step | SweepPoint) -> tuple[float, float] | None:
    """λ₁ and its error, once they are measured."""
    spectrum = outcome.spectrum
    return (spectrum.exponents[0], spectrum.errors[0]) if spectrum else None


def curve(name: str, rows: Sequence[Any], colour: str, size: float = 6) -> Series:
    """From rows of x, y and perhaps an error."""
    x, y, *errors = np.transpose(rows)
    return Series(name, x, y, colour, "joined", errors[0] if errors else None, size, legend=name)


def ring(x: float, y: float) -> Series:
    return Series("selected", np.array([x]), np.array([y]), "accent", "ring", size=14)


def node_dots(
    scene: Scene,
    x: Floats | Indices,
    y: Floats,
    groups: dict[str, tuple[Mask, str]],
    selected: int | None,
) -> tuple[Series, ...]:
    """A dot for each node. Where groups overlap the later wins, and the first stays small."""
    series: list[Series] = []
    free = np.isfinite(x) & np.isfinite(y)
    for number, (name, (mask, colour)) in reversed(list(enumerate(groups.items()))):
        nodes, free = np.flatnonzero(mask & free), free & ~mask
        if len(nodes):
            size = 7 if number and len(nodes) <= MOST_LARGE_DOTS else 4
            ids = scene.grid.ids_at(nodes)
            dots = Series(name, x[nodes], y[nodes], colour, size=size, legend=name, ids=ids)
            series.insert(0, dots.picking("node", nodes))
    if selected is not None and np.isfinite(x[selected] + y[selected]):
        series.append(ring(x[selected], y[selected]))
    return tuple(series)


def node_chart(
    scene: Scene,
    title: str,
    values: Floats,
    span: tuple[float, ...],
    groups: dict[str, tuple[Mask, str]],
    selected: int | None,
) -> Chart:
    """A value for each node, in the grid's order and over its id."""
    dots = node_dots(scene, np.arange(1, len(values) + 1), values, groups, selected)
    return Chart(title, "node", dots, y_span=span, whole_x=True, x_names=scene.grid.ids)


def state_charts(
    scene: Scene,
    profile: Profile,
    spectrum: Spectrum | None,
    selected: int | None,
    no_vector: str,
    controlled: Indices | None = None,
) -> list[Chart]:
    """The frequency profile and the Lyapunov vector."""
    groups = {"locked": (~profile.unlocked, "grey"), "unlocked": (profile.unlocked, "red")}
    if controlled is not None:
        groups["controlled"] = (np.isin(np.arange(scene.grid.size), controlled), "green")
    frequencies = node_chart(
        scene, PROFILE, profile.mean_frequency, FREQUENCY_SPAN, groups, selected
    )
    if spectrum is None:
        return [frequencies, Chart(VECTOR, hint=no_vector)]
    title = VECTOR if spectrum.vector_is_unique else f"{VECTOR} (not unique here)"
    return [frequencies, node_chart(scene, title, spectrum.vector, VECTOR_SPAN, groups, selected)]


def trace_series(
    scene: Scene,
    times: Floats,
    traces: dict[int, Floats],
    groups: dict[str, tuple[Mask, str]],
    selected: int | None,
    faint: str = "",
) -> tuple[Series, ...]:
    """ω(t) of some nodes, each in the colour of the last group that it is in."""
    series: list[Series] = []
    free = np.isin(np.arange(scene.grid.size), list(traces))
    if selected is not None:
        name = f"node {scene.grid.ids[selected]}"
        groups = groups | {name: (np.arange(scene.grid.size) == selected, "accent")}
    for name, (mask, colour) in reversed(groups.items()):
        nodes, free = np.flatnonzero(mask & free).tolist(), free & ~mask
        series[:0] = [
            Series(
                f"node {scene.grid.ids[node]}",
                times,
                traces[node],
                colour,
                "line",
                faint=name == faint,
                legend=name,
            ).picking("node", np.full(len(times), node))
            for node in nodes
        ]
    return tuple(series)
