"""PSS/E raw files: their sections, revisions, and the elements that powerio leaves out."""

import pytest

from grids.samples import RAW_SECTIONS, raw
from swinglab.grids.load import load_grid

pytest.importorskip("powerio")

NAMED_END = "0 / End of {} data, Begin {} data"


@pytest.mark.parametrize("end", ["0", " 0 / next", "0,", "0 End", "0 / End of {} data", NAMED_END])
def test_any_record_0_ends_a_section(save, weights_of, end):
    grid = load_grid(save("a.raw", raw(RAW_SECTIONS, end=end)), weights="susceptance")
    assert weights_of(grid) == pytest.approx({"1-2": 1.5, "2-3": 0.5})
    assert (grid.power_mw.tolist(), grid.names[0]) == ([40, -40, 0], "B, 1")


def test_comments_tell_of_skipped_sections(save):
    sections = {name: rows for name, rows in RAW_SECTIONS.items() if rows}
    assert load_grid(save("a.raw", raw(sections, end=NAMED_END))).power_mw.tolist() == [40, -40, 0]


@pytest.mark.parametrize("header", ["0, 100.0, 30", "0, 100.0", "0 100.0 / PSS/E-29.0"])
@pytest.mark.parametrize("gap", [",", "  "])
def test_revision_30(save, weights_of, header, gap):
    buses = [
        "1,'A',220,3,0,0,1,1,1.0,0,1",
        "2,'B',220,1,0,0,1,1,1,0,1",
        "3,'C',220,1,7,9,1,1,1,0,1",
    ]
    branches = [
        "1,-2,'1',0,0.1,0,100,0,0,0,0,0,0,1,0,1,1",
        "1,3,'1',0,0.1,0,100,0,0,0,0,0,0,0,5,1,1",
    ]
    sections = RAW_SECTIONS | {"bus": buses, "branch": branches}
    del sections["fixed shunt"]
    grid = load_grid(save("a.raw", raw(sections, header).replace(",", gap)))
    assert (set(weights_of(grid)), grid.power_mw.tolist()) == ({"1-2", "2-3"}, [47, -40, -7])


def test_a_file_cut_short_is_refused(save, refusal):
    text = raw(RAW_SECTIONS)
    assert "ends within its branch data" in refusal(save("a.raw", text[: text.index("\n0\n2,3")]))


def test_older_revisions_are_refused_by_number(save, refusal):
    assert "revision 26" in refusal(save("a.raw", raw(RAW_SECTIONS, "0, 100.0, 26")))


def converter(bus, setting):
    return f"{bus},4,10,8,0,19,500,0.2,1,1.1,0.9,0.01,{setting},1,0,1"


@pytest.mark.parametrize(
    ("section", "rows", "power"),
    [
        ("fixed shunt", ["3,'1',1,6.0,50", "3,'2',0,9.0,0"], [46, -40, -6]),
        ("branch", ["1,2,'1',0,0.1,0,100,0,0,0,0,0.02,0,1,1,0,1,1"], [42, -42, 0]),
        ("load", ["2,'1',1,1,1,40.0,0,2,0,3,0,1,1"], [45, -45, 0]),
        ("induction machine", ["3,'1',1,1,2,1,1,1,1,1,25,220,2,20.0"], [60, -40, -20]),
        # 0.2 kA through 10 Ω loses 0.4 MW.
        ("two-terminal dc", ["'L',1,10,-20,100", "2,2", "3,2"], [40.4, -60.4, 20]),
        ("two-terminal dc", ["'L',1,10,20.4,100", "2,2", "3,2"], [40.4, -60.4, 20]),
        ("two-terminal dc", ["'L',2,10,200,100", "2,2", "3,2"], [40.4, -60.4, 20]),
        ("two-terminal dc", ["'L',0,10,200,100", "2,2", "3,2"], [40, -40, 0]),
        # One converter loses 100 kW + 1 kW/A, and the other its minimum of 300 kW.
        ("vsc dc line", ["'V',1,10", "2,1,1,100,1,100,1,0", "3,2,1,20,1,0,0,300"], [41, -61, 20]),
        ("vsc dc line", ["'V',1,0", "3,2,1,-20", "2,1,1,100"], [40, -20, -20]),
        (
            "multi-terminal dc",
            ["'M',3,0,0,1,2,400,0", converter(1, 30), converter(2, 500), converter(3, -10)],
            [10, -20, 10],
        ),
    ],
)
def test_power(save, section, rows, power):
    grid = load_grid(save("a.raw", raw(RAW_SECTIONS | {section: rows})))
    assert grid.power_mw == pytest.approx(power)


def test_revision_34_with_settings_a_breaker_and_distributed_generation(save):
    sections = {"system-wide": ["GENERAL, THRSHZ=0.0001"], **dict(list(RAW_SECTIONS.items())[:4])}
    sections["load"] = ["@! I, ID", "2,'1',1,1,1,40.0,0,0,0,0,0,1,1,0,15.0,0,1"]
    sections["load"].append("2,'2',1,1,1,0,0,0,0,0,0,1,1,0,7.0,0,0")
    sections["branch"] = ["1,2,'1',0,0.1,0,'',100" + ",0" * 15 + ",1,1,0,1,1"]
    sections["system switching device"] = ["2,3,'1',0.0001" + ",0" * 12 + ",1,1,1,2,''"]
    grid = load_grid(save("a.raw", raw(sections, "@! IC\n0, 100.0, 34")))
    assert (grid.ids, grid.power_mw.tolist()) == (("1", "2"), [25, -25])


def test_the_warnings_of_powerio_reach_the_report(save):
    text = raw(RAW_SECTIONS | {"load": ["2,'1',1,1,1,40.0"]}, "0, 100.0, 32")
    assert any(note.startswith("powerio reports") for note in load_grid(save("a.raw", text)).notes)


def test_a_broken_dc_line_is_refused(save, refusal):
    text = raw(RAW_SECTIONS | {"vsc dc line": ["'V',1,0", "3,2,1,-20"]})
    assert "three rows" in refusal(save("a.raw", text))
