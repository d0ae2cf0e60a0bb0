"""What swinglab does not read is refused by its name."""

import zipfile

import h5py
import openpyxl
import pytest

CIM = '<?xml version="1.0"?>\n<rdf:RDF xmlns:cim="http://iec.ch/TC57/2013/CIM-schema-cim16#"/>'
IIDM = '<iidm:network xmlns:iidm="http://www.powsybl.org/schema/iidm/1_11" id="a"/>'


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a_EQ.xml", CIM, "CGMES"),
        ("a.xml", IIDM, "XIIDM"),
        ("a.xiidm", "?", "XIIDM"),
        ("a.json", '{"Bus": [{"idx": 1}]}', "ANDES"),
        ("a.txt", "a title\nBUS DATA FOLLOWS 2 ITEMS\n", "Common Data Format"),
        ("a.mat", "MATLAB 7.3 MAT-file", "-v7"),
        ("a.pkl", "?", "pickle"),
    ],
)
def test_by_content_or_suffix(save, refusal, name, content, words):
    assert words in refusal(save(name, content))


def test_cgmes_as_a_folder_or_an_archive(save, refusal, tmp_path):
    assert "CGMES" in refusal(save("a_EQ.xml", CIM).parent)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a_EQ_v2.xml", CIM)
    assert "powerio.parse" in refusal(tmp_path / "a.zip")


@pytest.mark.parametrize("name", ["a.h5", "a.dat"])
def test_hdf5(tmp_path, refusal, name):
    h5py.File(tmp_path / name, "w").close()
    assert "HDF5" in refusal(tmp_path / name)


@pytest.mark.parametrize(
    ("sheets", "words"), [(("Bus", "Line"), "ANDES"), (("bus", "line", "dtypes"), "pandapower")]
)
def test_workbooks_of_other_tools(tmp_path, refusal, sheets, words):
    book = openpyxl.Workbook()
    for name in sheets:
        book.create_sheet(name).append(["idx", "u", "name", "Vn"])
    book.save(tmp_path / "a.xlsx")
    assert words in refusal(tmp_path / "a.xlsx")
