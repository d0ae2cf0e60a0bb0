"""Numbers and states in words."""

from swinglab.analysis.profile import Profile
from swinglab.analysis.spectrum import Spectrum
from swinglab.grids.grid import Grid
from swinglab.grids.wording import counted
from swinglab.models.units import unit_in
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.pictures import NodeMap
from swinglab_gui.work.pool import Job

SECONDS_BEFORE_ESTIMATE = 5


def joined(*parts: str) -> str:
    return "  ·  ".join(part for part in parts if part)


def power(scene: Scene, value: float) -> str:
    """A power or a coupling, with the scene's unit."""
    number = f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return f"{number} {unit_in(scene.system, 'MW')}"


def with_unit(scene: Scene, label: str) -> str:
    """The label of an axis of power or coupling."""
    return f"{label} ({unit_in(scene.system, 'MW')})"


def grid_name(grid: Grid) -> str:
    return (
        f"{grid.name} (synthetic)" if grid.synthetic and "synthetic" not in grid.name else grid.name
    )


def power_kind(scene: Scene) -> str:
    return "Gaussian power" if scene.system.power == "gaussian" else f"{scene.system.power} power"


def setting(scene: Scene) -> str:
    system = scene.system
    return f"{grid_name(scene.grid)}, {system.model} model, {power_kind(scene)}, seed {system.seed}"


def unfinished(count: str, busy: bool) -> str:
    """Opens the headline of a result that has only so much yet, such as "58 of 464 nodes"."""
    return f"So far {count}" if busy else f"Stopped after {count}"


def line(grid: Grid, index: int) -> str:
    return "–".join(grid.ids_at(grid.lines[index]))


def condition(profile: Profile, spectrum: Spectrum | None) -> str:
    """Such as "Chaotic, 9 nodes unlocked"."""
    if profile.synchronized:
        return "Synchronised"
    unlocked = f"{counted(profile.unlocked_count, 'node')} unlocked"
    if spectrum is None:
        return unlocked
    if spectrum.verdict == "undecided":
        return f"{unlocked}, chaos undecided"
    return f"{spectrum.verdict.capitalize()}, {unlocked}"


def exponent(spectrum: Spectrum, index: int = 0) -> str:
    number = str(index + 1).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))
    value = f"{spectrum.exponents[index]:z.4f}".replace("-", "−")
    error = f" ± {spectrum.errors[index]:.4f}" if spectrum.errors[index] else ""
    return f"λ{number} = {value}{error} /s"


def measures(profile: Profile, spectrum: Spectrum | None) -> str:
    return joined(f"Δω = {profile.deviation_hz:.3f} Hz", exponent(spectrum) if spectrum else "")


def effort(scene: Scene, peak_power_mw: float, energy_mwh: float) -> str:
    energy = f"{energy_mwh:.3g} {unit_in(scene.system, 'MWh')}"
    return f"control peak {power(scene, peak_power_mw)}, energy {energy}"


def progress(job: Job) -> str:
    """The time left is given only where the bar measures the whole job."""
    text, share, seconds = job.progress.text, job.progress.share, job.seconds
    if not text.startswith(job.label):
        return joined(job.label, text, duration(seconds))
    known = seconds > SECONDS_BEFORE_ESTIMATE
    left = f"about {duration(seconds * (1 / share - 1))} left" if share and known else ""
    return joined(text, duration(seconds), left)


def duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 100 else f"{seconds / 60:.0f} min"


def node_details(picture: NodeMap, node: int) -> list[str]:
    identifier, name = picture.ids[node], picture.names[node] if picture.names else ""
    heading = joined(f"Node {identifier}", name if name != identifier else "")
    numbers = [f"{x.symbol} = {x.text(node)} {x.unit}".strip() for x in picture.layers]
    return [heading, *numbers, *filter(None, [", ".join(picture.states(node))])]
