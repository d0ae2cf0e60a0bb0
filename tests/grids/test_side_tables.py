"""Tables beside the nodes and lines, and the headings that other programs write."""

import re
import zipfile

import openpyxl
import pytest

from swinglab.grids.load import load_grid
from swinglab.grids.native import write_grid
from swinglab.grids.power import real_power

LINES = "from,to\n1,2\n2,3\n"


@pytest.mark.parametrize(
    ("tables", "power"),
    [
        (
            {
                "bus": "Bus ID,MW Load\n1,0\n2,2\n3,8\n",
                "gen": "Bus ID,MW Inj,PMax MW\n1,6,9\n2,4,1\n",
            },
            [6, 2, -8],
        ),
        (
            {"busses": "bus,Pd,Gs\n1,0,0\n2,0,2\n3,8,0\n", "gens": "gen_bus,Pg\n1,4\n1,6\n"},
            [10, -2, -8],
        ),
        (
            {"generators": "bus,p_nom\n1,30\n2,10\n", "loads": "bus,P [kW]\n3,5000\n3,3000\n"},
            [6, 2, -8],
        ),
        ({"plants": "node,p,status\n1,8,1\n2,9,0\n", "demand": "node,MW\n3,8\n"}, [8, 0, -8]),
        ({"gen": "bus,pg,pmax\n1,1,3\n2,0,1\n", "load": "bus,pd\n3,8\n"}, [6, 2, -8]),
        ({"gen": "bus,p,p_nom\n1,NA,3\n2,NA,1\n", "load": "bus,p\n3,8\n"}, [6, 2, -8]),
        ({"gen": "bus,p\n1,20\n2,-2\n", "load": "bus,p\n3,8\n"}, [10, -2, -8]),
        ({"gen": "bus,p\n1,8\n", "load": "bus,p_mw,scaling\n3,16,0.5\n"}, [8, 0, -8]),
        ({"gen": "bus,p,status\n1,8,operating\n2,9,retired\n", "load": "bus,p\n3,8\n"}, [8, 0, -8]),
    ],
)
def test_generators_and_loads(folder, tables, power):
    source = folder(branch=LINES, **tables)
    for path in (source, source / "branch.csv"):
        assert real_power(load_grid(path)) == pytest.approx(power)


def test_a_series_of_loads_is_not_added_up(folder):
    grid = load_grid(folder(lines=LINES, gen="bus,p\n1,8\n", loads="hour,bus,p\n1,3,8\n2,3,9\n"))
    assert not grid.has_power
    assert "'loads.csv'" in " ".join(grid.unread_power)


def test_a_unit_at_an_unknown_bus_is_refused(folder, refusal):
    source = folder(lines=LINES, gen="bus,p\n7,1\n", loads="bus,p\n1,1\n")
    assert "gen.csv, row 2, column 'bus': the grid has no node '7'" in refusal(source)


def test_transformers_are_lines_and_links_beside_lines_are_not(folder, weights_of):
    tables = {"a_lines": "bus0,bus1,x\n1,2,1\n", "a_links": "bus0,bus1\n1,3\n"}
    source = folder(**tables, a_trafos="hv_bus,lv_bus,x,x_pu\n2,3,9,3\n", b_trafos="from,to\n1,3\n")
    grid = load_grid(source, weights="susceptance")
    assert weights_of(grid) == pytest.approx({"1-2": 1.5, "2-3": 0.5})
    assert "'a_links.csv', 'b_trafos.csv'" in " ".join(grid.notes)


def test_a_grid_written_among_its_sources_takes_them_only_once(folder, weights_of):
    source = folder(branch="from,to,weight\n1,2,1\n", transformers="from,to,weight\n2,3,2\n")
    write_grid(load_grid(source), source)
    assert weights_of(load_grid(source)) == {"1-2": 1, "2-3": 2}


@pytest.mark.parametrize(
    ("nodes", "lines"),
    [
        ("v_id,p\n1,5\n2,0\n3,-5\n", "l_id,v_id_1,v_id_2\n7,1,2\n8,2,3\n"),
        ("bus,p\n1,5\n2,0\n3,-5\n", "dst_bus,src_bus\n2,1\n3,2\n"),
        ("ID,Number,p\n51,1,5\n52,2,0\n53,3,-5\n", "source,dest\n1.0,2.0\n2.0,3.0\n"),
        ("key,name,p\n1,A,5\n2,A,0\n3,B,-5\n", "node_i,node_j\n1,2\n2,3\n"),
        ("id,p\n'1',5\n'2',0\n'3',-5\n", "from,to\n'1','2'\n'2','3'\n"),
        (",p\n1,5\n2,0\n3,-5\n", ",0,1\n0,1,2\n1,2,3\n"),
        (",name,p\n1,A,5\n2,B,0\n3,C,-5\n", "Unnamed: 0,from,to\n0,1,2\n1,2,3\n"),
        ('"X","id","p","x","y"\n1,1,5,0,0\n2,2,0,0,1\n3,3,-5,1,1\n', '"V1","V2"\n1,2\n2,3\n'),
        ('"id" "p"\n"1" 1 5\n"2" 2 0\n"3" 3 -5\n', '"V1" "V2"\n"1" 1 2\n"2" 2 3\n'),
        (
            "id,tags,p,note\n1,'a, b',5,\n2,'c,d,e',0,\n3,it's,-5,\n",
            "'from','to'\n'1','2'\n'2','3'\n",
        ),
    ],
)
def test_headings_and_quotes_of_other_programs(folder, tmp_path, nodes, lines):
    write_grid(load_grid(folder(vertices=nodes, edges=lines)), tmp_path / "copy")
    grid = load_grid(tmp_path / "copy")
    assert (grid.ids, grid.lines.tolist()) == (("1", "2", "3"), [[0, 1], [1, 2]])
    assert grid.power_mw.tolist() == [5, 0, -5]


def test_encoding(save, refusal):
    file = save("a.csv", "from,to\nPlzeň,Győr\n".encode("cp1250"))
    grid = load_grid(file, encoding="cp1250")
    assert (grid.ids, grid.arguments[1:]) == (("Plzeň", "Győr"), ("--encoding", "cp1250"))
    assert load_grid(file).ids != grid.ids
    assert "not utf-8 text" in refusal(file, encoding="utf-8")
    assert "Unknown encoding 'rot13'" in refusal(file, encoding="rot13")
    marked = save("b.csv", "from,to\nPlzeň,Győr\n".encode("utf-8-sig"))
    assert load_grid(marked, encoding="cp1250").ids == grid.ids


def book_with(path, heading, cell):
    book = openpyxl.Workbook()
    nodes, lines = book.create_sheet("nodes"), book.create_sheet("lines")
    for row in (["id", "p", heading], ["a", 5, 1], ["b", 0, 2], ["c", -5, cell]):
        nodes.append(row)
    for row in (["from", "to"], ["a", "b"], ["b", "c"]):
        lines.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("cell", ["#N/A", "#DIV/0!", "=B2*2"])
def test_a_workbooks_errors_are_not_empty_cells(tmp_path, refusal, cell):
    message = refusal(book_with(tmp_path / "a.xlsx", "inertia", cell))
    assert "row 4, column 'inertia'" in message
    assert f"'{cell}'" in message
    grid = load_grid(book_with(tmp_path / "b.xlsx", "gain", cell))
    assert not grid.columns
    assert f"'{cell}'" in " ".join(grid.notes)


def test_stored_values_of_formulas(tmp_path, refusal):
    def calculated(value):
        with (
            zipfile.ZipFile(book_with(tmp_path / "a.xlsx", "inertia", "=B2*2")) as old,
            zipfile.ZipFile(tmp_path / "b.xlsx", "w") as new,
        ):
            for name in old.namelist():
                new.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>%d</v>" % value, old.read(name)))
        return tmp_path / "b.xlsx"

    assert load_grid(calculated(10)).inertia.tolist() == [1, 2, 10]
    assert "no stored value" in refusal(calculated(0))  # the placeholder of XlsxWriter


def test_an_error_in_an_opendocument_sheet(tmp_path, refusal):
    def cell(shown, attributes=""):
        start = f'<table:table-cell office:value-type="string" {attributes}>'
        return f"{start}<text:p>{shown}</text:p></table:table-cell>"

    error = cell("#DIV/0!", 'table:formula="of:=1/0" office:string-value=""')
    rows = [map(cell, ["from", "to", "status"]), [cell("a"), cell("b"), error]]
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text"))
    body = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows)
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        sheet = f'<table:table table:name="lines">{body}</table:table>'
        archive.writestr("content.xml", f"<office:document {spaces}>{sheet}</office:document>")
    assert "row 2, column 'status'" in refusal(tmp_path / "a.ods")
