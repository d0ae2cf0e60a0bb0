from pathlib import Path

import pytest

from swinglab.grids.load import load_grid
from swinglab.support.errors import InputError

SHARED_GRIDS = Path(__file__).resolve().parents[3] / "shared" / "grids"


@pytest.fixture(autouse=True)
def _no_downloads(monkeypatch, tmp_path):
    """With SWINGLAB_DATA set, the catalogue never contacts its real addresses."""
    monkeypatch.setenv("SWINGLAB_DATA", str(tmp_path / "no data"))


@pytest.fixture
def shared_grids(monkeypatch):
    if not SHARED_GRIDS.is_dir():
        pytest.skip("the third-party grids in ../shared/grids are absent")
    monkeypatch.setenv("SWINGLAB_DATA", str(SHARED_GRIDS / "upstream"))
    return SHARED_GRIDS


@pytest.fixture
def save(tmp_path):
    def save(name, content):
        file = tmp_path / name
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return file

    return save


@pytest.fixture
def folder(save):
    """A folder of CSV files, one per keyword."""

    def folder(**tables):
        return [save(f"{name}.csv", text) for name, text in tables.items()][-1].parent

    return folder


@pytest.fixture
def refusal():
    """The message with which a source is refused."""

    def refusal(source, **options):
        with pytest.raises(InputError) as caught:
            load_grid(source, **options)
        return str(caught.value)

    return refusal


@pytest.fixture
def weights_of():
    """A grid's lines as {"a-b": weight}, with each line's ends in sorted order."""

    def weights_of(grid):
        names = ["-".join(sorted(grid.ids_at(line))) for line in grid.lines]
        return dict(zip(names, grid.weights.tolist(), strict=True))

    return weights_of
