import pytest

from release.interface import run_commands


@pytest.fixture(scope="package", autouse=True)
def _no_downloads(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SWINGLAB_DATA", str(tmp_path_factory.mktemp("no_data")))
        yield


@pytest.fixture(scope="package")
def today(tmp_path_factory, _no_downloads):
    """The folder in which today's code has run every command, and what each answered."""
    folder = tmp_path_factory.mktemp("today")
    return folder, run_commands(folder)
