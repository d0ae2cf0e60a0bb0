import pytest

from release.interface import REQUIRED, facts
from release.runs import STORED

RECORDED = set((STORED / "interface.txt").read_text("utf-8").splitlines())


@pytest.fixture(scope="module")
def current(today):
    return facts(*today)


@pytest.mark.parametrize("kind", ["python", "flag", "json", "result"])
def test_nothing_released_is_gone(current, kind):
    promised = {fact for fact in RECORDED if fact.startswith(kind) and not fact.endswith(REQUIRED)}
    assert promised
    assert sorted(promised - current) == []


def test_no_released_call_needs_a_new_argument(current):
    newly_required = (fact for fact in current - RECORDED if fact.endswith(REQUIRED))
    assert [f for f in newly_required if f"{f.partition(':')[0]} is callable" in RECORDED] == []
