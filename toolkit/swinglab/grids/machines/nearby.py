"""Machine data that lie beside a case."""

from contextlib import suppress
from pathlib import Path

from swinglab.grids.readers.neighbours import list_folder
from swinglab.grids.wording import examples
from swinglab.support.errors import InputError


def note_dyr_files(case: Path) -> list[str]:
    """For the report of a case that was loaded without them."""
    names: list[str] = []
    with suppress(InputError):  # the case can be read all the same
        names = [file.name for file in list_folder(case.parent) if file.suffix.lower() == ".dyr"]
    if not names:
        return []
    names.sort(key=lambda name: not name.casefold().startswith(case.stem.casefold()))
    return [
        f"Machine data lie beside this case, in {examples(names)}. Without --dynamics "
        f"{case.parent / names[0]}, every bus is a node, and no real machine is used."
    ]
