from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import swinglab
from swinglab.grids.catalogue import catalogue
from swinglab.paper import measures, own_data
from swinglab.paper.ledger import Ledger, Measured
from swinglab.studies.criterion import Criterion, Finding

SEVEN = [3, 4, 5, 6, 7, 8, 9]
AT_HAND = any(entry.name == "elmod2012" and entry.offline for entry in catalogue())


@pytest.fixture(scope="module")
def result():
    return swinglab.run_scenario("germany-map", source=swinglab.build_system("synthetic:12"))


def ledger_on(result, own=True):
    ledger = Ledger({"study": result}, {"absent": "no power data"})
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(own_data, "_is_own_graph", lambda grid: own)
        ledger.turn_to("study", section="S")
    return ledger


def fixed(holds):
    return Criterion("key", "statement", "the rule", lambda data: Finding(holds, "seen"))


def tallied(result, held, tested):
    counts = xr.Dataset({"held": ("claim", [held]), "tested": ("claim", [tested])})
    return result.merge(counts.assign_coords(claim=["key"])).assign_attrs(kind="seeds")


@pytest.mark.parametrize(
    ("paper", "ours", "verdict", "reason"),
    [
        (9, SEVEN, "agrees", "within our range"),
        (3, SEVEN, "agrees", "within our range"),
        (10, SEVEN, "differs", "above our range"),
        (2, SEVEN, "differs", "below our range"),
        (10, [*SEVEN, inf], "differs", "above our range"),
        (8, [inf] * 7, "differs", "no seed reaches it"),
        (5, SEVEN[1:], "not comparable", "takes 7 seeds, not 6"),
        (5, [5], "not comparable", "takes 7 seeds, not 1"),
        (5, [], "not comparable", "takes 7 seeds, not 0"),
    ],
)
def test_a_number_is_judged_by_our_range(result, paper, ours, verdict, reason):
    ledger = ledger_on(result)
    ledger.number("n", paper, lambda data: Measured(ours))
    assert ledger.rows[0].verdict == verdict
    assert ledger.rows[0].reason.endswith(reason)


@given(st.lists(st.floats(-1e3, 1e3), min_size=8, max_size=12, unique=True))
def test_of_like_draws_only_the_two_extremes_differ_from_the_rest(result, values):
    ledger = ledger_on(result)
    for value in values:
        rest = Measured([other for other in values if other != value])
        ledger.number("n", value, lambda data, rest=rest: rest)
    assert [row.verdict for row in ledger.rows].count("differs") == 2


def test_how_numbers_are_shown(result):
    ledger = ledger_on(result)
    ledger.number("λ₁", 0.0935, lambda data: Measured([0.5]), "1/s")
    ledger.number("n", 8, lambda data: Measured([7, 8, 9, 12, inf]))
    assert ledger.rows[0].paper == "0.0935/s = 0.0187 × 5/s"
    assert ledger.rows[0].ours == "0.5000/s = 0.1000 × 5/s"
    assert ledger.rows[1].ours == "7 to 12, median 8.5, over 4 seeds; never for 1 more"


def test_a_range_that_is_passed_over_is_told(result):
    ledger = ledger_on(result)
    ledger.results["fixed"] = result.assign_attrs(found=Measured([1, 2], "seeds at 1 MW"))
    for beside in ("fixed", "absent"):
        ledger.number("n", 5, lambda data: data.attrs.get("found", Measured(SEVEN)), beside=beside)
    assert [row.reason for row in ledger.rows] == [
        "within our range; not scored: above our range of 1 to 2, median 1.5, over 2 seeds at 1 MW",
        "within our range",
    ]


def test_claims_from_one_run(result):
    ledger = ledger_on(result)
    for holds in (True, False, None):
        ledger.claim(fixed(holds))
    ledger.observation(fixed(False))
    ledger.turn_to("absent")
    ledger.claim(fixed(True))
    assert [row.verdict for row in ledger.rows] == ["agrees", "differs", *["not comparable"] * 3]
    assert ledger.rows[-1].reason == "no power data"


@pytest.mark.parametrize(
    ("held", "tested", "claim", "observation"),
    [
        (11, 20, "agrees", "agrees"),
        (10, 20, "differs", "agrees"),
        (1, 20, "differs", "agrees"),
        (0, 20, "differs", "differs"),
        (0, 3, "differs", "not comparable"),
        (0, 0, "not comparable", "not comparable"),
    ],
)
def test_a_claim_needs_most_seeds_and_an_observation_one(result, held, tested, claim, observation):
    ledger = ledger_on(tallied(result, held, tested))
    ledger.claim(fixed(None))
    ledger.observation(fixed(None))
    assert [row.verdict for row in ledger.rows] == [claim, observation]


@pytest.mark.parametrize(
    ("own", "attributes", "unscored", "scored"),
    [
        (True, {}, "", [True, True, True]),
        (False, {}, "", [True, False, False]),
        (True, {"power": "real"}, "", [True, False, False]),
        (True, {"stands_in_for": "italy"}, "", [False] * 3),
        (True, {}, "chosen", [False] * 3),
    ],
)
@pytest.mark.parametrize("paper", [5, 50])
def test_substitutes_test_only_claims_whether_near_or_far(
    result, own, attributes, unscored, scored, paper
):
    ledger = ledger_on(tallied(result, 20 if paper == 5 else 0, 20).assign_attrs(attributes), own)
    ledger.claim(fixed(None), unscored=unscored)
    ledger.observation(fixed(None), unscored=unscored)
    ledger.number("n", paper, lambda data: Measured(SEVEN), unscored=unscored)
    assert [row.verdict != "not comparable" for row in ledger.rows] == scored


def test_each_measure_takes_the_seeds_that_can_give_it():
    """Chaotic, regular, in step by itself, and without an operating point."""
    both = ("seed", "strategy")
    ensemble = xr.Dataset(
        {
            "coupling_mw": ("seed", [565, 565, 565, nan]),
            "unlocked_count": ("seed", [12, 9, 0, nan]),
            "verdict": ("seed", ["chaotic", "regular", "regular", ""]),
            "first_exponent": ("seed", [0.07, 0.001, 0, nan]),
            "stabilized_at": (both, [[2], [0], [0], [nan]]),
            "synchronized_at": (both, [[10], [nan], [0], [nan]]),
            "run_outcome": (both, [["locked_late"], ["out_of_step"], ["in_step"], [""]]),
        },
        {"strategy": ["lyapunov"]},
        {"kind": "seeds", "coupling": 565.0},
    )
    assert measures.unlocked(ensemble) == Measured([12, 9, 0], "seeds at 565 MW")
    assert measures.exponent(ensemble).values == [0.07]
    assert measures.to_stabilise("lyapunov")(ensemble).values == [2]
    needed = measures.to_synchronise("lyapunov")(ensemble)
    assert (needed.values, needed.note) == ([10, inf], "1 locked only after the control was off")


@pytest.mark.skipif(not AT_HAND, reason="elmod2012 would need a download")
def test_the_papers_data_are_known_by_what_they_are_and_not_by_name():
    graph = replace(swinglab.load_grid("elmod2012"), name="mine", from_catalogue=False)
    capacity = np.where(np.arange(438) < 95, 88354 / 95, 0)
    powered = replace(graph, capacity_mw=capacity, demand_mw=np.ones(438))
    assert own_data.substitute(graph, "gaussian") == own_data.substitute(powered, "real") == ""
    assert own_data.advice_on(powered) == ""
    assert "the power of" in own_data.substitute(replace(powered, capacity_mw=2 * capacity), "real")
    for other in (
        replace(graph, weights=2 * graph.weights),
        replace(graph, damping=np.full(438, 0.1)),
        replace(graph, inertia=np.full(438, 1e4)),
        swinglab.load_grid("synthetic:438:662"),
    ):
        assert "not the paper's own grid" in own_data.substitute(other, "gaussian")
    assert own_data.advice_on(swinglab.load_grid("elmod2012")).endswith("/Data_Input.xlsx")
