"""The right-hand sides, for a trajectory (field 0) and its tangent vectors (the other fields).

Every coupling term is a product of a node's phasor z = x + iy = E exp(iθ) with the sum X + iY of
its neighbours' phasors, so one gather serves both models and their linearisations.

`state` is shaped (field, variable, node). `out` has the same shape and receives the acceleration
without friction in row 1 and, for the machine model, Ė in row 2.
"""

import math
from typing import Any

import numpy as np

from swinglab.engines.batch.compiling import inlined, kernel
from swinglab.engines.batch.network import Network
from swinglab.engines.batch.simd import (
    LANES,
    deinterleave,
    fma,
    interleave,
    load,
    splat,
    store,
    sum_pairs,
    sum_weighted_pairs,
)
from swinglab.engines.trigonometry import CHORD_COEFFICIENTS, HALF_COSINE_COEFFICIENTS, ROUNDER
from swinglab.support.arrays import Floats

Vector = Any

# Rows of the scratch array that the trajectory leaves for its tangent vectors. ALONG and ACROSS
# are the parts of X + iY in and out of phase with the node.
COSINE, SINE, ALONG, ACROSS = range(4)
SCRATCH_ROWS = 4


@inlined
def _horner(coefficients: tuple[float, ...], z: Vector) -> Vector:
    total = splat(coefficients[0])
    for index in range(1, len(coefficients)):
        total = fma(total, z, coefficients[index])
    return total


@inlined
def cosine_and_sine(angle: Vector) -> tuple[Vector, Vector]:
    turns = fma(angle, 1 / math.tau, ROUNDER) - ROUNDER
    r = fma(turns, -math.tau, angle)
    z = r * r
    chord = r * _horner(CHORD_COEFFICIENTS, z)
    return fma(chord * chord, -0.5, 1.0), chord * _horner(HALF_COSINE_COEFFICIENTS, z)


@inlined
def _store_phasors(phasors: Floats, i: int, x: Vector, y: Vector) -> None:
    low, high = interleave(x, y)
    store(phasors, 2 * i, low)
    store(phasors, 2 * i + LANES, high)


@inlined
def _neighbour_sums(net: Network, phasors: Floats, i: int, slot: int) -> tuple[Vector, Vector, int]:
    """X and Y for the block at node i, whose neighbours start at `slot`; and the next slot."""
    end: Any = np.intp(net.block_ends[np.uintp(i) // np.uintp(LANES)])
    if len(net.weights):
        low, high = sum_weighted_pairs(phasors, net.neighbours, net.weights, slot, end)
    else:
        low, high = sum_pairs(phasors, net.neighbours, net.weights, slot, end)
    sum_x, sum_y = deinterleave(low, high)
    return sum_x, sum_y, end


@kernel
def kuramoto_forces(
    net: Network, state: Floats, fields: int, phasors: Floats, scratch: Floats, out: Floats
) -> None:
    n = net.size
    for i in range(0, n, LANES):
        c, s = cosine_and_sine(load(state, i))
        _store_phasors(phasors, i, c, s)
    slot = 0
    for i in range(0, n, LANES):
        sum_x, sum_y, slot = _neighbour_sums(net, phasors, i, slot)
        c, s = deinterleave(load(phasors, 2 * i), load(phasors, 2 * i + LANES))
        pull = load(net.pull, i * net.pull_stride)
        store(out, n + i, fma(pull, c * sum_y - s * sum_x, load(net.drive, i)))
        if fields > 1:
            store(scratch, COSINE * n + i, c)
            store(scratch, SINE * n + i, s)
            store(scratch, ALONG * n + i, fma(c, sum_x, s * sum_y))

    for base in range(2 * n, 2 * n * fields, 2 * n):
        for i in range(0, n, LANES):
            shift = load(state, base + i)
            c, s = load(scratch, COSINE * n + i), load(scratch, SINE * n + i)
            _store_phasors(phasors, i, c * shift, s * shift)
        slot = 0
        for i in range(0, n, LANES):
            sum_x, sum_y, slot = _neighbour_sums(net, phasors, i, slot)
            c, s = load(scratch, COSINE * n + i), load(scratch, SINE * n + i)
            own = load(scratch, ALONG * n + i) * load(state, base + i)
            pull = load(net.pull, i * net.pull_stride)
            store(out, base + n + i, pull * (fma(c, sum_x, s * sum_y) - own))


@inlined
def _voltage_rate(net: Network, i: int, e: Vector, support: Vector, source: float) -> Vector:
    drop = support - load(net.strength, i) * e
    return fma(drop, net.reactance, source - e) * net.voltage_rate


@kernel
def machine_forces(
    net: Network, state: Floats, fields: int, phasors: Floats, scratch: Floats, out: Floats
) -> None:
    n = net.size
    for i in range(0, n, LANES):
        c, s = cosine_and_sine(load(state, i))
        e = load(state, 2 * n + i)
        store(scratch, COSINE * n + i, c)
        store(scratch, SINE * n + i, s)
        _store_phasors(phasors, i, e * c, e * s)
    slot = 0
    for i in range(0, n, LANES):
        sum_x, sum_y, slot = _neighbour_sums(net, phasors, i, slot)
        c, s = load(scratch, COSINE * n + i), load(scratch, SINE * n + i)
        e = load(state, 2 * n + i)
        along, across = fma(c, sum_x, s * sum_y), c * sum_y - s * sum_x
        pull = load(net.pull, i * net.pull_stride)
        store(out, n + i, fma(pull * e, across, load(net.drive, i)))
        store(out, 2 * n + i, _voltage_rate(net, i, e, along, net.field_voltage))
        if fields > 1:
            store(scratch, ALONG * n + i, along)
            store(scratch, ACROSS * n + i, across)

    for base in range(3 * n, 3 * n * fields, 3 * n):
        for i in range(0, n, LANES):
            c, s = load(scratch, COSINE * n + i), load(scratch, SINE * n + i)
            turn = load(state, 2 * n + i) * load(state, base + i)
            rise = load(state, base + 2 * n + i)
            _store_phasors(phasors, i, c * rise - s * turn, fma(s, rise, c * turn))
        slot = 0
        for i in range(0, n, LANES):
            sum_x, sum_y, slot = _neighbour_sums(net, phasors, i, slot)
            c, s = load(scratch, COSINE * n + i), load(scratch, SINE * n + i)
            along, across = load(scratch, ALONG * n + i), load(scratch, ACROSS * n + i)
            shift, rise = load(state, base + i), load(state, base + 2 * n + i)
            d_along = fma(c, sum_x, fma(s, sum_y, shift * across))
            d_across = c * sum_y - fma(s, sum_x, shift * along)
            inflow = fma(load(state, 2 * n + i), d_across, rise * across)
            store(out, base + n + i, load(net.pull, i * net.pull_stride) * inflow)
            store(out, base + 2 * n + i, _voltage_rate(net, i, rise, d_along, 0.0))
