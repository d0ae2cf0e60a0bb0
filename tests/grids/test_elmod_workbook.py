"""The original workbook is not at hand: these have its layout and made-up content."""

import openpyxl
import pytest

from swinglab.grids.load import load_grid
from swinglab.grids.power import real_power

TOPOLOGY = [[None, "n3", "n1", "n2"], ["l1", None, 1, -1], ["l2", None, 1, -1], ["l3", 1, 0, -1]]


def workbook(path, topology):
    def node(name, share, lat, lon):
        return [name, "DE", "BY", 1, 2, share, 0.9, *[7] * 6, lat, lon]

    def plant(site, capacity):
        return ["p", "DE", site, "BY", 1, 2, "steam", "coal", capacity, 0.4]

    nodes = [node("n1", 0.25, 48, 11), node("n2", None, 50, 9), node("n3", 0.75, 52, 13)]
    plants = [plant("n1", 500), plant("n1", 250), plant("n2", 250)]
    book = openpyxl.Workbook()
    for title, rows in {
        "Node_data": [["Node"], [None, "unit"], *nodes],
        "Plant_con": [["Plant"], [], *plants],
        "Grid_topology": topology,
    }.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_reads_the_layout_and_compares_with_the_paper(tmp_path, weights_of):
    grid = load_grid(workbook(tmp_path / "Data_Input.xlsx", TOPOLOGY))
    assert weights_of(grid) == {"n1-n2": 1, "n2-n3": 1}
    assert real_power(grid) == pytest.approx([18000, 9000, -27000])
    assert (grid.lon.tolist(), grid.lat.tolist()) == ([11, 9, 13], [48, 50, 52])
    assert (
        "3 nodes (paper: 438), 3 lines (paper: 697), 2 distinct lines (paper: 662), 3 plants "
        "(paper: 562), 1.0 GW of capacity (paper: 88.354), 2 generators (paper: 95)"
    ) in grid.notes[0]
    assert "not its exact grid" in grid.notes[1]


def test_a_line_needs_two_ends(tmp_path, refusal):
    assert "row 5 marks 1" in refusal(workbook(tmp_path / "a.xlsx", [*TOPOLOGY, ["l4", 1]]))
