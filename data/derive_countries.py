"""Derive the outlines under the maps from Natural Earth's countries at 1:50 million.

npm pack world-atlas@2.0.2
python data/derive_countries.py world-atlas-2.0.2.tgz
"""

import argparse
import json
import tarfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

MEMBER = "package/countries-50m.json"
# Points are rounded to a hundredth of a degree, about a kilometre.
STEPS_PER_DEGREE = 100


def shores(topology: dict[str, Any]) -> Iterator[np.ndarray]:
    """The outer ring of each country and island, as longitudes and latitudes."""
    scale, origin = (topology["transform"][key] for key in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * scale + origin for arc in topology["arcs"]]
    for country in topology["objects"]["countries"]["geometries"]:
        if country["properties"]["name"] == "Antarctica":  # its ring goes round the pole
            continue
        polygons = country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]
        for outer, *_ in polygons:
            ring = np.vstack([arcs[arc] if arc >= 0 else arcs[~arc][::-1] for arc in outer])
            ring[:, 0] = np.unwrap(ring[:, 0], period=360)
            yield ring


def derive(topology: dict[str, Any], path: Path) -> None:
    """`steps` lead from each point to the next, and `sizes` says how many points each ring has."""
    rings = [np.round(ring * STEPS_PER_DEGREE).astype(np.int32) for ring in shores(topology)]
    rings = [ring[np.append(True, np.diff(ring, axis=0).any(axis=1))] for ring in rings]
    rings = [ring for ring in rings if len(ring) > 3]
    np.savez_compressed(
        path,
        format_version=1,
        steps_per_degree=STEPS_PER_DEGREE,
        # A step across the world wraps round in 16 bits, and so does the sum that undoes it.
        steps=np.diff(np.vstack(rings), axis=0, prepend=0).astype(np.int16).T.copy(),
        sizes=np.array([len(ring) for ring in rings], dtype=np.int32),
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Derive the countries' outlines from world-atlas.")
    parser.add_argument("archive", type=Path, help="the npm package world-atlas 2.0.2")
    with tarfile.open(parser.parse_args().archive) as archive:
        world = json.load(archive.extractfile(MEMBER))
    derive(world, Path(__file__).parent / "countries" / "outlines.npz")
