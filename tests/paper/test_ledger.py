import pytest

import swinglab
from swinglab.paper.ledger import Ledger, Measured
from swinglab.studies.criterion import Criterion, Finding


@pytest.fixture(scope="module")
def german():
    return swinglab.run_scenario("germany-map")


def ledger_on(result):
    ledger = Ledger({"study": result}, {"absent": "no power data"})
    ledger.turn_to("study", section="S")
    return ledger


def fixed(holds):
    return Criterion("key", "statement", "the rule", lambda data: Finding(holds, "seen"))


@pytest.mark.parametrize(
    ("paper", "ours", "options", "verdict", "reason"),
    [
        (800, 990.0, {"unit": "MW"}, "agrees", "within 25%"),
        (800, 1010.0, {"unit": "MW"}, "differs", "26% larger"),
        (800, 400.0, {"unit": "MW"}, "differs", "50% smaller"),
        (1, 2, {}, "agrees", "within one"),
        (1, 3, {}, "differs", "3.0 times as large"),
        (0.3, 0.9, {"unit": "Hz"}, "differs", "3.0 times as large"),
        (8, None, {}, "differs", "not reached here"),
        (9, 10, {"given": "chosen"}, "not comparable", "chosen"),
        (19, 10, {"given": "chosen"}, "differs", "47% smaller"),
        (1, Measured(1, obstacle="regular"), {}, "not comparable", "regular"),
    ],
)
def test_numbers(german, paper, ours, options, verdict, reason):
    ledger = ledger_on(german)
    ledger.number("n", paper, lambda data: ours, **options)
    assert (ledger.rows[0].verdict, ledger.rows[0].reason) == (verdict, reason)


def test_exponents_come_in_both_units(german):
    ledger = ledger_on(german)
    ledger.number("λ₁", 0.0935, lambda data: 0.5, "1/s")
    assert ledger.rows[0].paper == "0.0935/s = 0.0187 × 5/s"
    assert ledger.rows[0].ours == "0.5000/s = 0.1000 × 5/s"


def test_claims(german):
    ledger = ledger_on(german)
    for holds in (True, False, None):
        ledger.claim(fixed(holds))
    ledger.turn_to("absent")
    ledger.claim(fixed(True))
    assert [row.verdict for row in ledger.rows] == ["agrees", "differs", *["not comparable"] * 2]
    assert ledger.rows[-1].reason == "no power data"


def test_another_grid_tests_claims_but_not_numbers_and_a_stand_in_neither():
    other = swinglab.run_scenario("germany-map", source=swinglab.build_system("synthetic:12"))
    verdicts = []
    for result in (other, other.assign_attrs(stands_in_for="italy")):
        ledger = ledger_on(result)
        ledger.claim(fixed(True))
        ledger.number("n", 5, lambda data: 5)
        verdicts += [row.verdict for row in ledger.rows]
    assert verdicts == ["agrees", *["not comparable"] * 3]
