"""Runs that the release began and never finished."""

import json
import shutil

import numpy as np
import pytest

import swinglab
from release.runs import RESUMABLE, STORED, STUDIES, answer, copy_inputs

# The stored pieces come from another processor, whose last digits differ.
CLOSE = {"rtol": 1e-3, "atol": 1e-3, "equal_nan": True}


# What the release did not measure, and its pieces therefore lack.
LATER = ("vector_errors", "lock_time", "step_outcome", "run_outcome", "chosen_by", "tied")


def resumed(name, folder, change=None):
    copy_inputs(folder)
    partial = shutil.copytree(STORED / f"{name}.nc.partial", folder / f"{name}.nc.partial")
    if change:
        for piece in partial.glob("*.npz"):
            change(piece)
    answer(f"{STUDIES[name]} --resume", folder)
    assert not partial.exists()
    return swinglab.load(folder / f"{name}.nc")


def falsify(piece):
    with np.load(piece) as stored:
        arrays = dict(stored)
    tree = json.loads(arrays["tree"].item(), parse_float=lambda text: 2 * float(text))
    arrays["tree"] = np.array(json.dumps(tree))
    for key, array in arrays.items():
        if array.dtype.kind == "f":
            arrays[key] = array + 1
        elif array.dtype.kind == "b":
            arrays[key] = ~array
    np.savez(piece, **arrays)


def differences(result, expected):
    def agrees(name):
        ours, theirs = result[name].values, expected[name].values
        if ours.shape == theirs.shape and ours.dtype.kind == "f":
            return np.allclose(ours, theirs, **CLOSE)
        return np.array_equal(ours, theirs)

    return [name for name in expected.variables if name not in LATER and not agrees(name)]


@pytest.mark.parametrize("name", RESUMABLE)
def test_it_resumes_from_its_pieces_to_the_numbers_of_an_unbroken_run(name, today, tmp_path):
    unbroken = swinglab.load(today[0] / f"{name}.nc")
    assert differences(resumed(name, tmp_path / "true"), unbroken) == []
    # A piece that cannot be read is silently computed again, so only a false one shows its use.
    assert differences(resumed(name, tmp_path / "false", falsify), unbroken)


def test_a_reproduction_keeps_what_it_has_and_computes_the_rest(today):
    """The stored one holds one map, lacks the other, and has left out the long studies."""
    before, after = (folder / "reproduction" / "data" for folder in (STORED, today[0]))
    kept = "germany-map.nc"
    assert (after / kept).stat().st_mtime == (before / kept).stat().st_mtime
    assert [file.name for file in before.glob("*.nc")] == [kept]
    assert sorted(file.name for file in after.glob("*.nc")) == [kept, "italy-map.nc"]
