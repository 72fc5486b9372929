"""The steps of ../manifests, solved by hand and shared by the Python peers.

The arithmetic suits NumPy arrays, JAX arrays and Numba scalars alike. Where a step
needs a square root, a factory takes the library that supplies it.
"""

from collections.abc import Callable
from types import ModuleType
from typing import Any

Real = Any  # a float, or an array with an element per path
Step = Callable[..., tuple[Real, ...]]

STEPS = 200
ALPHA, EPSILON = 0.1, 0.02
START = (0.75, -0.25, 0.08)
OSCILLATOR_H, SINE_H = 0.1, 0.01

# The convergence study ends at t = 1. Each level halves the step of the one before.
LEVEL_STEPS = (16, 32, 64, 128)
REFERENCE_STEPS = 512
# A residual's bin is its exponent and first four bits, so at most 6.25% wide.
BIN_SHIFT = 48
BINS = 1 << (63 - BIN_SHIFT)

KEPLER_H, BETA, GAMMA = 0.01, 0.01, 0.05
KEPLER_START = (1.0, 0.0, 0.0, 1.0, 0.0)

LINKS, CHAIN_H, SIGMA = 20, 0.05, 0.2
CHAIN_START = tuple(1 / (i + 1) for i in range(LINKS))
CHAIN_KEEP, CHAIN_GAIN = 1 - CHAIN_H * ALPHA / 2, 1 / (1 + CHAIN_H * ALPHA / 2)

EXIT_H, EXIT_SIGMA = 0.01, 0.5
NEURON_H, NEURON_STEPS, CURRENT, NEURON_SIGMA = 0.01, 2000, 1.2, 0.3

LANGEVIN_H, LANGEVIN_STEPS, TILT, FRICTION, TEMPERATURE = 0.05, 2000, 0.1, 1.0, 0.4
# The density is sampled at every fifth step from step 400, in bins from -EDGE to EDGE.
FIRST_SAMPLE, SAMPLE_EVERY, DENSITY_BINS, EDGE = 400, 5, 100, 2.5


def oscillator(q: Real, p: Real, s: Real, z: Real) -> tuple[Real, Real, Real]:
    """Scheme (4.3), driven by a standard normal."""
    h = OSCILLATOR_H
    v = (1 - h * ALPHA) * p - h / 2 * q
    ahead = q + h * v
    s = (1 - h * ALPHA) * s + h / 2 * (v * v) - h / 4 * (q * q + ahead * ahead)
    return ahead, v - h / 2 * ahead, s - EPSILON * h**0.5 * z


def sine_step(xp: ModuleType) -> Step:
    """Scheme (4.7). It also returns what its derivative needs."""

    def step(q: Real, p: Real, s: Real, dw: Real, h: float) -> tuple[Real, ...]:
        sin_dw, cos_dw = xp.sin(q) * dw, xp.cos(q) * dw
        keep = 1 - h * ALPHA / 2 * s
        v = keep * p - cos_dw - h / 2 * q
        ahead = q + h * v
        c = s + h / 2 * (v * v) - sin_dw
        c -= h / 4 * (q * q + ahead * ahead + ALPHA * (s * s))
        root = xp.sqrt(1 + ALPHA * h * c)
        p, s = (v - h / 2 * ahead) / root, 2 * c / (1 + root)
        return ahead, p, s, (sin_dw, cos_dw, keep, v, root)

    return step


def sine_measures(xp: ModuleType) -> Step:
    """The conformal factor and the residual of (4.7), by a reverse pass."""

    def measures(q: Real, p: Real, stepped: Any, h: float) -> tuple[Real, ...]:
        ahead, p_ahead, _, (sin_dw, cos_dw, keep, v, root) = stepped
        by_c = 1 / root
        by_ahead = -p_ahead - h / 2 * by_c * ahead
        by_v = h * (by_ahead + by_c * v)
        by_q = by_ahead - by_c * (h / 2 * q + cos_dw) + by_v * (sin_dw - h / 2)
        by_p = by_v * keep
        factor = by_c * keep - h * ALPHA / 2 * by_v * p
        gap = by_q + factor * p
        return factor, xp.sqrt(gap * gap + by_p * by_p)

    return measures


def kepler_step(xp: ModuleType) -> Step:
    """The contact midpoint scheme, driven by two standard normals.

    The midpoint is parallel to a known vector b, so only its length r is unknown:
    r + k/r² = |b|. Two Newton iterations reach rounding on these orbits.
    """
    h = KEPLER_H
    k, kick = h * h / 4, GAMMA * h**0.5
    keep, gain = 1 - h * BETA / 2, 1 / (1 + h * BETA / 2)

    def step(
        x: Real, y: Real, px: Real, py: Real, s: Real, zx: Real, zy: Real
    ) -> tuple[Real, ...]:
        ux, uy = keep * px - kick / 2 * zx, keep * py - kick / 2 * zy
        bx, by = x + h / 2 * ux, y + h / 2 * uy
        b = xp.sqrt(bx * bx + by * by)
        r = b - k * b / (b * b * b - 2 * k)
        square = r * r
        r = r - r * (square * (r - b) + k) / (square * r - 2 * k)
        inverse, shrink = 1 / r, r / b
        mx, my = shrink * bx, shrink * by
        pull = h / 2 * inverse * inverse * inverse
        ux, uy = ux - pull * mx, uy - pull * my
        action = h / 2 * (ux * ux + uy * uy) + h * inverse - kick * (mx * zx + my * zy)
        return (
            2 * mx - x,
            2 * my - y,
            gain * (2 * ux - keep * px),
            gain * (2 * uy - keep * py),
            gain * (keep * s + action),
        )

    return step
