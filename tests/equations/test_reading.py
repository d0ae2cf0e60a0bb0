"""What is wrong with a model or a controller is said at once, with its file and key."""

import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from symengine import Symbol

import swinglab
from own_equations import SWING, TURBINE, controller, model
from small_grids import kicked, town
from swinglab.equations.formula import Formula
from swinglab.equations.texts import BUILT_IN, built_in_text
from swinglab.models.rates import Rates

HOSTILE = [
    "__import__('os').system('true')",
    "9**9**9",
    "frequency.real",
    "(" * 10_000 + "1" + ")" * 10_000,
    "(" * 900 + "1" + ")" * 900,
    "-" * 1900 + "1",
    "+".join(["power"] * 300),
    "((((power+power)**64)**64)**64)**64",
    "(" * 60 + "frequency" + ")**63" * 60,
    "max(" * 30 + "frequency" + ",i_p,i_q,1,2,3,4,5,6,7)" * 30,
    "1e999",
    "1j",
    "power if power else 1",
    "sin(*power)",
    "1/(power-power)",
]


@pytest.mark.parametrize("formula", HOSTILE, ids=range(len(HOSTILE)))
def test_hostile_text_is_refused_in_a_file_and_in_a_result(formula):
    with pytest.raises(swinglab.InputError, match=r"mine.toml: frequency in \[rates\]"):
        model(formula)
    result = swinglab.simulate(town(TURBINE), coupling=300, duration=1, solver="batch")
    result.attrs["model_text"] = TURBINE.text.replace(
        "'(-slope * frequency - steam) / lag'", repr(formula)
    )
    with pytest.raises(swinglab.InputError, match=r"steam in \[rates\]"):
        swinglab.load(result)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: model("powr - p_out"), "unknown name 'powr'. Did you mean 'power'"),
        (lambda: model("sinn(power)"), "Did you mean 'sin'"),
        (lambda: model("power ^ 2"), r"Write powers with \*\*"),
        (lambda: model("2 power"), "syntax error"),
        (lambda: model("phase"), "only through p_out"),
        (lambda: model("past(frequency, 1)"), "only a controller"),
        (lambda: model(SWING, "p_out"), "amplitude uses p_out"),
        (lambda: model(SWING, variables={"valve": 0}), "lacks the rate of valve"),
        (lambda: model(SWING, rates={"valve": "1"}), "'valve', which is no variable"),
        (lambda: model(SWING, parameters={"power": 1}), "has a meaning already"),
        (lambda: model(SWING, parameters={"lag": "1"}), "no finite number"),
        (lambda: controller("past(phase, frequency)"), "control has a lag that depends on"),
        (lambda: controller("past(phase, -1)"), "negative lag"),
        (lambda: controller("past(2 * phase, 1)"), "a variable and a lag"),
        (lambda: controller("p_out"), "only a model"),
        (lambda: swinglab.Model(built_in_text("controller", "pyragas")), "--controller"),
        (lambda: swinglab.Controller(TURBINE.text), "--model"),
        (lambda: swinglab.Model("format_version = 2"), "Upgrade"),
        (lambda: swinglab.Model.load("drop"), "Did you mean 'droop'"),
        (lambda: town(TURBINE, parameters={"slop": 1}), "mine.toml has no parameter 'slop'. Did"),
        (lambda: swinglab.Controller.load("pyragas").with_values(lag=1), "no parameter 'lag'"),
    ],
)
def test_a_mistake_is_named(make, words):
    with pytest.raises(swinglab.InputError, match=words):
        make()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"controller": controller("-gain * stem")}, "ours.toml: control .* Did you mean 'steam'"),
        ({"controller": controller("past(phase, delay - 5)")}, "control has a negative lag of -1"),
        ({"controller": controller("1 / (delay - 4)")}, "ours.toml has no finite value"),
        ({"initial": kicked(town())}, "needs a steam"),
    ],
)
def test_a_mistake_that_only_the_system_shows_is_named(settings, words):
    with pytest.raises(swinglab.InputError, match=words):
        swinglab.simulate(town(TURBINE), coupling=300, control=["a"], solver="batch", **settings)


@pytest.mark.parametrize("kind", BUILT_IN)
def test_a_copy_of_a_built_in_one_is_valid_and_never_passes_for_it(kind):
    make = swinglab.Model if kind == "model" else swinglab.Controller
    for name in BUILT_IN[kind]:
        assert make(built_in_text(kind, name) + "\n", name).name == f"own {name}"


@pytest.mark.parametrize("layer", ["sin(1+{})", "(1+{})*i_q", "max({},i_p)**2", "1/(2+{})"])
def test_the_deepest_formula_that_is_allowed_runs(layer):
    formula = "frequency"
    with contextlib.suppress(swinglab.InputError):
        while True:
            formula = layer.format(formula)
            Formula("", dict.fromkeys(["frequency", "i_p", "i_q"], Symbol("x")), {}, {}).parse(
                formula
            )
            allowed = formula
    assert Rates(town(model(allowed)), 1.0, np.zeros((2, 11))).jacobian().shape == (22, 22)


WORDS = "power frequency p_out i_q pi 0 1 2 0.5 1e300 64 ( ( ) ) , + - * / ** . sin exp log sqrt"
WORDS += " abs min max past phase if else lambda _ not True"


@settings(max_examples=400)
@given(st.lists(st.sampled_from(WORDS.split()), max_size=12).map(" ".join) | st.text(max_size=20))
def test_any_text_is_a_model_or_is_refused(formula):
    with contextlib.suppress(swinglab.InputError):
        assert model(formula).variables == ("phase", "frequency")
