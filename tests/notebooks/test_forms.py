"""The short forms in which objects show themselves."""

import re
from dataclasses import replace

import numpy as np
import pytest

import swinglab
from swinglab.support.progress import task

MARKUP = "&<img src=x>&"


def star_session(ids=("0", "1", "2"), name="star", **options):
    grid = swinglab.Grid(ids, [[0, 1], [0, 2]], [1, 1], name)
    system = swinglab.build_system(grid, power=[-50, -50, 100], damping=1)
    start = {"phase": 0, "frequency": [-4, -4, 8]}
    point = swinglab.operating_point(system, coupling=200, initial=start)
    return swinglab.ControlSession(point, solver="batch", **options)


def test_a_session_says_where_it_stands_without_computing():
    session, opening = star_session(), "ControlSession('star' at K = 200 MW: lyapunov strategy, "
    assert repr(session) == opening + "no step computed yet)"
    assert "<table" not in session._repr_html_()
    assert session.steps == []
    assert repr(session.current) == "Step(no control: out of step, 1 node unlocked, regular)"
    assert repr(session) == opening + "0 nodes controlled, 1 unlocked)"
    step = session.step()
    assert repr(step) == (
        f"Step(controlling '2': cured, last slip after {step.lock_time:.1f} s, regular)"
    )
    assert repr(session) == opening + "1 node controlled, cured)"
    session.operating.system.damping[0] = 2
    assert "outdated" in repr(session)
    assert "outdated" in session._repr_html_()
    assert session.steps[-1] is step


def test_a_long_session_shows_its_first_and_last_steps():
    session = star_session()
    session.steps = [replace(session.current, controlled=("2",) * n) for n in range(100)]
    shown = re.findall(r"<tr><td>(.*?)</td>", session._repr_html_())
    assert shown == [*map(str, range(10)), "…", *map(str, range(90, 100))]
    assert len(repr(session.steps[-1])) < 120


def test_each_form_is_one_short_line_that_any_console_can_print():
    session = star_session(protocol=swinglab.Protocol(exponents=3))
    point, step = session.operating, session.step()
    large = swinglab.build_system("germany", model="machine")
    things = [session, point, step, step.profile, step.spectrum, step.traces, step.protocol]
    things += [replace(step, spectrum=None), session.solver, large, large.grid, large.equations]
    things += [swinglab.State(*np.zeros(large.shape)), swinglab.Protocol(gain=np.ones(464))]
    for text in map(repr, things):
        assert len(text) <= 120
        assert text.isascii()
        assert text.isprintable()


@pytest.mark.parametrize(
    ("thing", "text"),
    [
        (swinglab.Model.load("machine"), "Model('machine': phase, frequency, voltage)"),
        (swinglab.State(np.zeros(5), np.zeros(5)), "State(5 nodes: phase, frequency)"),
        (
            swinglab.Protocol(cap_mw=20),
            "Protocol(delay=4.0, duration=40.0, cap_mw=20, controller=Controller('pyragas'))",
        ),
        (
            swinglab.Controller.load("pyragas").with_values(latency=0.1, gain=[1, 2, 3]),
            "Controller('pyragas').with_values(gain=<3 values>, latency=0.1)",
        ),
    ],
)
def test_the_form_names_what_was_chosen(thing, text):
    assert repr(thing) == text


def test_equations_show_their_formulas_and_values():
    model = swinglab.Model.load("droop")._repr_html_()
    assert "(field_voltage - voltage - voltage_droop * q_out) / voltage_time" in model
    assert "0.0002 by default" in model
    controller = swinglab.Controller.load("proportional").with_values(latency=0.25)._repr_html_()
    assert "past(frequency, latency)" in controller
    assert "0.25" in controller
    assert "by default" not in controller


def test_users_text_stays_text():
    def strategy(system, steps):
        return [MARKUP]

    strategy.__name__ = MARKUP
    session = star_session(("0", "1", MARKUP), MARKUP, strategy=strategy)
    session.step()
    text = f'format_version = 1\ndescription = "{MARKUP}"\ncontrol = "-frequency"'
    for thing, count in ((session, 3), (swinglab.Controller(text, MARKUP), 2)):
        assert "<img" not in thing._repr_html_()
        assert thing._repr_html_().count("&lt;img src=x&gt;&amp;") == count


def test_a_script_shows_no_progress(capfd):
    with task("Waiting", 2) as work:
        work.update(1)
    star_session().run()
    assert capfd.readouterr() == ("", "")
