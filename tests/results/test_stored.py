"""Files that earlier releases wrote, on the `town` of small_grids. They are never written again."""

from pathlib import Path

import pytest

import swinglab
from swinglab.results.tables import TABLES

STORED = Path(__file__).with_name("stored")


@pytest.mark.parametrize(
    "file", sorted(STORED.glob("*/*.nc")), ids=lambda file: "/".join(file.parts[-2:])
)
def test_an_earlier_result_opens_draws_and_exports(file, tmp_path):
    assert swinglab.info(file)["critical_coupling_mw"] == pytest.approx(210, abs=0.01)
    assert swinglab.plot(file).axes
    for table in TABLES[file.stem]:
        swinglab.export(file, tmp_path / f"{table}.csv", table=table)
        assert len((tmp_path / f"{table}.csv").read_text().splitlines()) > 2


def test_an_earlier_control_result_goes_on():
    (session,) = swinglab.control_sessions(STORED / "version_1" / "control.nc")
    assert (session.operating.coupling, session.protocol.gain) == (300, 3)
    assert session.steps[0].profile.unlocked_count == 3
    assert session.step("a").controlled == ("b", "a")
