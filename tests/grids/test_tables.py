"""Tables as people save them give the same grid as clean ones."""

import math

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from swinglab.grids.load import load_grid
from swinglab.grids.tables.numbers import decimal_marks, parse_number

NODES = """id,lon,lat,power_mw
007,11.5,48.25,1250.5
NA,7,51,-250.25
a#1,12,51.5,-1000.25
Köln,8,50,0
"""
LINES = "from,to,weight\n007,NA,1.5\nNA,a#1,2\na#1,Köln,0.25\n"


def german(text):
    return text.replace(",", ";").replace(".", ",")


def headed(nodes, lines):
    return lambda text: (nodes if text is NODES else lines) + text[text.index("\n") :]


FORMS = {
    "clean": str,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "decomposed umlaut": lambda text: text.replace("ö", "o\u0308") if text is LINES else text,
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": german,
    "German thousands": lambda text: german(text).replace("1250", "1.250"),
    "English thousands": lambda text: text.replace("1250.5", '"1,250.5"'),
    "spaced thousands": lambda text: german(text).replace("1250", "1\u202f250"),
    "separator hint": lambda text: "sep=;\n" + german(text),
    "aligned with spaces": lambda text: text.replace(",", "   "),
    "numpy header": lambda text: "# " + text.replace(",", " "),
    "title": lambda text: "Lines from north to south, by node\n\n" + text,
    "comments": lambda text: "# a remark\n" + text + "# another, with commas\n",
    "blank rows": lambda text: text.replace("\n", "\n\n,,\n"),
    "stray spaces": lambda text: text.replace(",", " ,\xa0"),
    "trailing delimiters": lambda text: text.replace("\n", ",,\n"),
    "unnamed first column": lambda text: "," + text.replace("\n", "\n9,").removesuffix("9,"),
    "Unicode minus": lambda text: text.replace("-", "−"),
    "other case in references": lambda text: text.upper() if text is LINES else text,
    "accounting minus": lambda text: text.replace("-250.25", "(250.25)"),
    "repeated header": lambda text: text.replace("\nNA", "\n" + text.split()[0] + "\nNA"),
    "units row": headed("id,lon,lat,power\n,deg,deg,[MW]", "from,to,weight\n,,-"),
    "mixed encodings": lambda text: ("# Süd, Fürth\n" + text).encode() + b"# gepr\xfcft\n",
    "capitals": headed("ID,LON,LAT,POWER_MW", "FROM,TO,WEIGHT"),
    "networkx names": headed("Node,x,y,P [MW]", "Source,Target,Weight"),
    "bus0 and bus1": headed("name,Longitude,Latitude,Power (MW)", "bus0,bus1,weight"),
    "bus1 and bus2": headed("Bus ID,lng,lat,p_mw", "Bus 1,Bus 2,w"),
}


def assert_is_sample(grid):
    assert grid.ids == ("007", "NA", "a#1", "Köln")
    assert grid.lines.tolist() == [[0, 1], [1, 2], [2, 3]]
    assert grid.weights.tolist() == [1.5, 2, 0.25]
    assert grid.power_mw.tolist() == [1250.5, -250.25, -1000.25, 0]
    assert (grid.lon.tolist(), grid.lat.tolist()) == ([11.5, 7, 12, 8], [48.25, 51, 51.5, 50])


@pytest.mark.parametrize("form", FORMS)
def test_saved_form(folder, form):
    assert_is_sample(load_grid(folder(nodes=FORMS[form](NODES), lines=FORMS[form](LINES))))


@pytest.mark.parametrize(
    "names",
    [("nodes.csv", "lines.csv"), ("Nodes.TSV", "Edges.txt"), ("a_buses.csv", "a_links.csv")],
)
def test_either_table_or_their_folder_opens_both(save, names):
    nodes, lines = save(names[0], NODES), save(names[1], LINES)
    for source in (nodes, lines, nodes.parent):
        assert_is_sample(load_grid(source))


def test_tables_of_another_grid_are_not_paired(save):
    save("south_nodes.csv", "id\nx\n")
    assert load_grid(save("north_lines.csv", LINES)).size == 4


@pytest.mark.parametrize("titles", [("Nodes", "Lines"), ("Sheet1", "Sheet2")])
def test_workbook_numbers_match_ids_in_text(tmp_path, titles):
    book = openpyxl.Workbook()
    book.active.append(["A remark on the data"])
    nodes, lines = map(book.create_sheet, titles)
    for row in (["My grid"], [], ["id", "P"], [1.0, 1.234], [2, "−1.2340"], ["007", 0]):
        nodes.append(row)
    for row in (["from", "to"], ["1", 2.0], ["2.0", "007"]):
        lines.append(row)
    book.save(tmp_path / "grid.xlsx")
    grid = load_grid(tmp_path / "grid.xlsx")
    assert (grid.ids, grid.lines.tolist()) == (("1", "2", "007"), [[0, 1], [1, 2]])
    assert grid.power_mw.tolist() == [1.234, -1.234, 0]


def test_workbook_with_a_far_stray_cell_is_refused_before_it_fills_memory(tmp_path, refusal):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "from", "x"
    book.save(tmp_path / "grid.xlsx")
    assert "stray cells" in refusal(tmp_path / "grid.xlsx")


def test_units_are_converted(folder):
    grid = load_grid(folder(nodes="id,P [kW]\na,1500\nb,-1500\n", lines="from,to\na,b\n"))
    assert grid.power_mw.tolist() == [1.5, -1.5]


@pytest.mark.parametrize(
    ("nodes", "power"),
    [
        ("id;p\na;1,234\nb;-0,234\nc;-1\n", 1.234),
        ('id,p\na,"1,234"\nb,-1000.5\nc,-233.5\n', 1234),
        ("id;p;damping\na;1.234;0,5\nb;-1.000;1\nc;-234;1\n", 1234),
        ("id,p\na,1.234\nb,-1.234\nc,0\n", 1.234),
    ],
)
def test_other_cells_settle_the_decimal_mark(folder, nodes, power):
    assert load_grid(folder(nodes=nodes, lines="a,b\nb,c\n")).power_mw[0] == pytest.approx(power)


@pytest.mark.parametrize(
    ("nodes", "expected"),
    [
        ("id;p\na;0\nb;1,234\nc;-1,234\n", "nodes.csv, row 3, column 'p': '1,234' is ambiguous"),
        ("id;p\na;1.500\nb;-700\nc;-800\n", "row 2, column 'p': '1.500' is ambiguous"),
        ("id,p\na,1,5\nb,-1,5\nc,0\n", "row 2 has 3 cells"),
        ("id,p\na,NaN\nb,1\nc,-1\n", "row 2, column 'p': 'NaN' is not a finite number"),
        ("id,p\na,1e999\nb,1\nc,-1\n", "not a finite number"),
        ("id,p\n\na,1\nb,\nc,-1\n", "row 4, column 'p': it is empty"),
        ("id,p\na,1\nb,-1\na,0\n", "row 4, column 'id': the id 'a' is repeated"),
        ("id,p\na,1\n,0\nc,-1\n", "row 3, column 'id': it is empty"),
        ("id\na\nb\n", "has no node 'c'"),
        ("id,p,P\na,1,2\nb,-1,-2\nc,0,0\n", "several columns for power_mw"),
        ("id,inertia [s]\na,5\nb,5\nc,5\n", "cannot convert the unit 's'"),
        ("id,inertia\na,1\nb,0\nc,1\n", "node 'b' has the inertia 0"),
        ("id,damping\na,1\nb,nan\nc,1\n", "'nan' is not a finite number"),
        ("id,capacity_mw\na,1\nb,0\nc,1\n", "no demand_mw"),
        ("a,1\nb,-1\nc,0\n", "needs a header row with id"),
        ("", "is empty"),
        (bytes(range(256)), "not a text file"),
    ],
)
def test_refusals_name_the_place(folder, refusal, nodes, expected):
    assert expected in refusal(folder(nodes=nodes, lines="from,to\na,b\nb,c\n"))


def test_gaps_and_unknown_columns(folder):
    nodes = "id,inertia,capacity,demand,powr\na,,5,,1\nb,2,,5,1\n"
    grid = load_grid(folder(nodes=nodes, lines="from,to\na,b\n"))
    assert math.isnan(grid.inertia[0])
    assert (grid.capacity_mw.tolist(), grid.demand_mw.tolist()) == ([5, 0], [0, 5])
    assert "Kept 1 further node column for parameters of the same name: 'powr'." in grid.notes


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.floats(-1e12, 1e12), st.sampled_from(["{!r}", "{:,.2f}", "{:.3f}", "{:,.0f}", "{:e}"]))
def test_numbers_in_either_style(value, style):
    english = style.format(value)
    meant = float(english.replace(",", ""))
    for text, mark in ((english, "."), (english.translate(str.maketrans(",.", ".,")), ",")):
        assert parse_number(text, mark) == meant
        assert decimal_marks([text]) <= {mark}


def test_a_stray_quotation_mark_loses_no_rows_silently(save, refusal):
    assert "quotation mark" in refusal(save("list.csv", 'from,to\na,b\nb,"c\nc,d\nd,a\n'))
    assert "quotation mark" in refusal(save("list.csv", 'from,to\na,b\nb,"c\nc,d"\nd,a\n'))
