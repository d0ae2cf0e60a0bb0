"""Derive the bundled `germany` grid from SimBench's extra-high-voltage network.

pip download --no-deps simbench==1.6.3
python data/derive_germany.py simbench-1.6.3-py3-none-any.whl
"""

import argparse
import csv
import io
import zipfile
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import networkx as nx

NETWORK = "simbench/networks/1-complete_data-mixed-all-0-sw"
LOWEST_VOLTAGE_KV = 220


def read_table(wheel: zipfile.ZipFile, name: str) -> list[dict[str, str]]:
    with wheel.open(f"{NETWORK}/{name}.csv") as file:
        return list(csv.DictReader(io.TextIOWrapper(file, "utf-8"), delimiter=";"))


def write_table(path: Path, header: str, rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])


def bus_number(bus: str) -> int:
    """`EHV Bus 177` and its auxiliary bus `EHV Bus 177_3` both give 177."""
    return int(bus.split()[-1].split("_")[0])


def merge_stations(wheel: zipfile.ZipFile, buses: Iterable[str]) -> dict[str, str]:
    """Map each bus to the lowest-numbered one that switches and transformers join it to."""
    joined = nx.empty_graph(buses)
    pairs = [(row["nodeA"], row["nodeB"]) for row in read_table(wheel, "Switch")]
    pairs += [(row["nodeHV"], row["nodeLV"]) for row in read_table(wheel, "Transformer")]
    joined.add_edges_from([(a, b) for a, b in pairs if a in joined and b in joined])
    station = {}
    for members in nx.connected_components(joined):
        station |= dict.fromkeys(members, min(members, key=lambda bus: (bus_number(bus), bus)))
    return station


def derive(wheel: zipfile.ZipFile, folder: Path) -> None:
    buses = {r["id"]: r for r in read_table(wheel, "Node") if float(r["vmR"]) >= LOWEST_VOLTAGE_KV}
    station = merge_stations(wheel, buses)
    places = {row["id"]: row for row in read_table(wheel, "Coordinates")}
    capacity: Counter[str] = Counter()
    demand: Counter[str] = Counter()
    for plant in read_table(wheel, "PowerPlant"):
        if plant["node"] in station and not plant["type"].startswith("imp"):
            capacity[station[plant["node"]]] += float(plant["pMax"])
    for load in read_table(wheel, "Load"):
        if load["node"] in station and not load["profile"].startswith("HSexp"):
            demand[station[load["node"]]] += float(load["pLoad"])

    nodes = []
    for bus in sorted(set(station.values()), key=bus_number):
        place = places[buses[bus]["coordID"]]
        power = [round(table[bus], 4) for table in (capacity, demand)]
        nodes.append([bus_number(bus), bus, place["x"], place["y"], *power])
    lines = {
        tuple(sorted(bus_number(station[row[end]]) for end in ("nodeA", "nodeB")))
        for row in read_table(wheel, "Line")
        if row["nodeA"] in station and row["nodeB"] in station
    }
    write_table(folder / "nodes.csv", "id,name,lon,lat,capacity_mw,demand_mw", nodes)
    write_table(folder / "lines.csv", "from,to", sorted((a, b) for a, b in lines if a != b))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Derive the bundled grid from SimBench.")
    parser.add_argument("wheel", type=Path, help="the wheel of simbench 1.6.3")
    with zipfile.ZipFile(parser.parse_args().wheel) as archive:
        derive(archive, Path(__file__).parent / "germany")
