"""Random formulas mean in both engines what they mean in Python, and so do their derivatives."""

import ctypes
import math

import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import swinglab
from own_equations import SWING, model
from small_grids import town
from swinglab.engines.batch.forces import controller_call
from swinglab.engines.batch.generating import aligned_zeros
from swinglab.equations.texts import dynamics
from swinglab.models.rates import Rates
from swinglab.models.state import random_state, state_of

NAMES = ("x", "y", "frequency", "k", "i_p", "i_q")
PYTHON = {name: getattr(np, name) for name in ("sin", "cos", "tanh", "exp", "log", "sqrt", "abs")}
PYTHON |= {"min": np.minimum, "max": np.maximum, "pi": math.pi}
FORMS = ("({}+{})", "({}-{})", "({}*{})", "({}/(2+cos({})))", "min({},{})", "max({},{})")
FORMS += ("(sin({})*tanh({}))", "(log(2+{}**2)+abs({}))", "((1.5+sin({}))**cos({}))")
FORMS += ("(sqrt(1+{}**2)**-3*exp(sin({})))", "(-{}**3/3+{})")
formulas = st.recursive(
    st.sampled_from([*NAMES, "0.3", "2", "pi"]),
    lambda part: st.builds(str.format, st.sampled_from(FORMS), part, part),
    max_leaves=6,
)
EVERYTHING = "+".join(
    form.format(*pair)
    for form, pair in zip(FORMS, [NAMES[i % 5 :][:2] for i in range(11)], strict=True)
)


def system_with(formula):
    rates = {"x": f"0.1 * ({formula}) - x", "y": "sin(frequency) - y"}
    tables = {"parameters": {"k": 0.7}, "variables": {"x": 0, "y": 0}, "rates": rates}
    return town(model(SWING, "1 + k * tanh(x) / 4 + cos(frequency) / 9", **tables), uneven=True)


def somewhere(system):
    values = random_state(system).values
    values[2:] = np.random.default_rng(3).uniform(-1, 1, values[2:].shape)
    return values


def in_python(system, formula, values):
    phase, frequency, x, y = values
    weights = np.zeros((system.grid.size,) * 2)
    weights[tuple(system.grid.lines.T)] = system.grid.weights
    weights += weights.T
    e, angles = 1 + 0.7 * np.tanh(x) / 4 + np.cos(frequency) / 9, phase[:, None] - phase
    i_p, i_q = (weights * np.sin(angles)) @ e, e * weights.sum(1) - (weights * np.cos(angles)) @ e
    names = dict(zip(NAMES, (x, y, frequency, 0.7, i_p, i_q), strict=True))
    own = 0.1 * eval(formula, PYTHON | names) - x
    swing = system.response * (system.power_mw - 300 * e * i_p) - system.damping * frequency
    return np.array([frequency, swing, own, np.sin(frequency) - y])


@settings(max_examples=60)
@given(formulas)
@example(EVERYTHING)
def test_the_rates_and_the_jacobian(formula):
    system = system_with(formula)
    values, direction = somewhere(system), np.random.default_rng(4).normal(size=system.shape)
    at, truth = Rates(system, 300, values), in_python(system, formula, values)
    assume(np.abs(truth).max() < 1e4)
    assert at.rates == pytest.approx(truth, rel=1e-11, abs=1e-11)
    ahead, behind = (in_python(system, formula, values + h * direction) for h in (1e-7, -1e-7))
    change = (at.jacobian() @ direction.ravel()).reshape(system.shape)
    assert change == pytest.approx((ahead - behind) / 2e-7, rel=1e-5, abs=1e-4)


def test_an_engine_follows_every_function_and_its_derivative(engine):

    system = system_with(EVERYTHING)
    values, direction = somewhere(system), np.random.default_rng(4).normal(size=system.shape)

    def truth(start):
        def rates(_, flat):
            return in_python(system, EVERYTHING, flat.reshape(system.shape)).ravel()

        return solve_ivp(rates, (0, 0.5), start.ravel(), "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]

    run = swinglab.Solver(engine, 1e-11).start(system, 300, state_of(system, values))
    run.add_tangents(direction[None], np.random.default_rng(0))
    run.advance(0.5)
    assert run.state.values.ravel() == pytest.approx(truth(values), abs=1e-7)
    difference = (truth(values + 1e-5 * direction) - truth(values - 1e-5 * direction)) / 2e-5
    assert run.tangents.ravel() == pytest.approx(difference, abs=2e-3)


@pytest.mark.parametrize(
    ("name", "error"),
    [(name, {"rel": 2e-15, "abs": 0}) for name in ("exp", "tanh")]
    + [(name, {"rel": 0, "abs": 2e-12}) for name in ("sin", "cos")],
)
def test_the_vector_functions_match_libm(name, error):

    program = dynamics(model(f"{name}(frequency)")).program
    sizes = np.append(np.geomspace(1e-12, 300, 400), np.linspace(0, 300, 20_000))
    inputs, outputs = aligned_zeros(4, 2 * len(sizes)), aligned_zeros(2, 2 * len(sizes))
    inputs[1] = np.append(sizes, -sizes)
    call = controller_call(program, np.empty((0, 2 * len(sizes))))
    function = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 3, ctypes.c_int64)(
        call.generated.address
    )
    function(*(array.ctypes.data for array in (call.generated.arguments, inputs, outputs)), 1)
    assert outputs[1] == pytest.approx(getattr(np, name)(inputs[1]), **error)
