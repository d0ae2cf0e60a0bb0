import csv
import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import swinglab
from swinglab.cli.main import run
from swinglab.grids.catalogue import catalogue
from swinglab.grids.catalogue.download import Source, fetch, is_at_hand, sources
from swinglab.grids.load import load_grid
from swinglab.grids.power import real_power
from swinglab.grids.topology import dead_ends, dead_trees
from swinglab.results.setting import system_from
from swinglab.support.errors import InputError

CONTENT = b"from,to\n" + b"a,b\n" * 1000


@pytest.mark.parametrize(
    ("name", "nodes", "lines"),
    [("elmod", 450, 683), ("europe", 3809, 4944), ("italy", 152, 194), ("scigrid", 489, 695)],
)
def test_counts(shared_grids, name, nodes, lines):
    entry = next(entry for entry in catalogue() if entry.name == name)
    grid = load_grid(name, weights="susceptance")
    assert (grid.size, len(grid.lines)) == (entry.nodes, entry.lines) == (nodes, lines)
    assert entry.offline
    assert grid.from_catalogue
    assert grid.arguments == (name, "--weights", "susceptance")
    assert abs(real_power(grid).sum()) < 1e-6


@pytest.mark.parametrize("name", ["elmod", "italy"])
def test_recipes_give_the_independently_derived_grids(shared_grids, weights_of, name):
    grid, expected = load_grid(name), load_grid(shared_grids / name)
    assert (grid.ids, weights_of(grid)) == (expected.ids, weights_of(expected))
    if name == "elmod":
        assert real_power(grid) == pytest.approx(expected.power_mw, abs=1e-4)


def test_the_papers_own_graph(shared_grids):
    grid = load_grid("elmod2012")
    assert (grid.size, len(grid.lines), grid.is_weighted) == (438, 662, False)
    assert (dead_ends(grid).sum(), dead_trees(grid).sum()) == (79, 91)
    assert 47 < grid.lat.min() < grid.lat.max() < 56
    assert 5 < grid.lon.min() < grid.lon.max() < 16
    assert swinglab.build_system(grid).power == "gaussian"


def test_real_power_of_the_papers_graph_points_to_the_workbook(shared_grids, capsys, tmp_path):
    swinglab.run_scenario("germany-map", source="elmod2012", output=tmp_path / "map.nc")
    stored = system_from(swinglab.load(tmp_path / "map.nc")).grid
    for grid in ("elmod2012", stored):
        with pytest.raises(InputError, match=r"no power data.*https://\S+/Data_Input.xlsx$"):
            swinglab.build_system(grid, power="real")
    for line in ("info elmod2012 --power real", "run real-sweep --grid elmod2012"):
        assert run(line.split()) == 2
        assert capsys.readouterr().err.count("/Data_Input.xlsx") == 1


def test_pinned_files_are_the_published_ones(shared_grids):
    published = set()
    for listing in (shared_grids / "upstream").rglob("sources.csv"):
        published |= {Source(**row) for row in csv.DictReader(listing.read_text().splitlines())}
    pinned = set(sources("elmod-2012", "elmod-2015", "pomato", "pantagruel", "scigrid"))
    assert [source.file for source in published - pinned] == ["scigrid/snapshots.csv"]
    assert pinned <= published


def test_missing_files_are_named_with_their_place(refusal):
    assert [entry.name for entry in catalogue() if entry.offline] == ["germany"]
    message = refusal("italy")
    assert all(part in message for part in ("no data", "pantagruel/buses.csv", "https://"))


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        self.send_response(404 if self.path == "/missing" else 200)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write({"/cut": CONTENT[:99], "/wrong": CONTENT[::-1]}.get(self.path, CONTENT))

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    monkeypatch.delenv("SWINGLAB_DATA")
    monkeypatch.setenv("SWINGLAB_CACHE", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests = []
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def served(server, path):
    url = f"http://127.0.0.1:{server.server_port}{path}"
    return [Source("demo/lines.csv", hashlib.sha256(CONTENT).hexdigest(), url)]


def test_downloads_once_and_again_if_the_cache_is_damaged(server):
    files = served(server, "/good")
    assert not is_at_hand(files)
    cached = fetch("demo", files) / "demo" / "lines.csv"
    fetch("demo", files)
    assert (cached.read_bytes(), len(server.requests), is_at_hand(files)) == (CONTENT, 1, True)
    cached.write_text("damaged")
    fetch("demo", files)
    assert cached.read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("path", "cause"), [("/cut", "was cut"), ("/wrong", "wrong checksum"), ("/missing", "404")]
)
def test_a_failed_download_leaves_nothing_behind(server, tmp_path, path, cause):
    with pytest.raises(InputError, match=cause) as caught:
        fetch("demo", served(server, path))
    assert str(tmp_path / "grids") in str(caught.value)
    assert "demo/lines.csv" in str(caught.value)
    assert not [file for file in tmp_path.rglob("*") if file.is_file()]


def test_offline(server):
    server.shutdown()
    server.server_close()
    with pytest.raises(InputError, match=r"cannot be reached.*SWINGLAB_DATA"):
        fetch("demo", served(server, "/good"))
