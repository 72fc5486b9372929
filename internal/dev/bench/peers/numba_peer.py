"""Numba: fastmath loops that vectorise across a block of paths, and SFC64 normals.

Normals are drawn in a loop of their own, since a call to the generator would keep the
loop of the step scalar.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

import workloads as w
from protocol import Batch, serve

BLOCK = 128  # paths that step together
BLOCKS = 32  # blocks in a call, to hide its cost

compiled: Callable[[Any], Any] = numba.njit(fastmath=True, error_model="numpy")
oscillator_step = compiled(w.oscillator)
sine_step = compiled(w.sine_step(np))
sine_measures = compiled(w.sine_measures(np))
kepler_step = compiled(w.kepler_step(np))


@compiled
def draw(rng: np.random.Generator, out: Any, scale: float) -> None:
    for i in range(len(out)):
        out[i] = scale * rng.standard_normal()


@compiled
def start() -> tuple[Any, Any, Any]:
    q, p, s = w.START
    return np.full(BLOCK, q), np.full(BLOCK, p), np.full(BLOCK, s)


@compiled
def oscillator(rng: np.random.Generator, out: Any) -> None:
    (q, p, s), z = start(), np.empty(BLOCK)
    for _ in range(w.STEPS):
        draw(rng, z, 1.0)
        for i in range(BLOCK):
            q[i], p[i], s[i] = oscillator_step(q[i], p[i], s[i], z[i])
    out[0] = s


@compiled
def sine(rng: np.random.Generator, out: Any) -> None:
    (q, p, s), dw = start(), np.empty(BLOCK)
    for _ in range(w.STEPS):
        draw(rng, dw, w.SINE_H**0.5)
        for i in range(BLOCK):
            q[i], p[i], s[i], _ = sine_step(q[i], p[i], s[i], dw[i], w.SINE_H)
    out[0] = s


@compiled
def convergence(rng: np.random.Generator, out: Any, histograms: Any) -> None:
    levels, fine = len(w.LEVEL_STEPS), 1 / w.REFERENCE_STEPS
    (q, p, s), dw = start(), np.empty(BLOCK)
    states = [start() for _ in range(levels)]
    sums, factors = np.zeros((levels, BLOCK)), np.empty((levels, BLOCK))
    residual = np.empty(BLOCK)
    bits = residual.view(np.int64)
    for j in range(1, w.REFERENCE_STEPS + 1):
        draw(rng, dw, fine**0.5)
        for i in range(BLOCK):
            q[i], p[i], s[i], _ = sine_step(q[i], p[i], s[i], dw[i], fine)
            sums[levels - 1, i] += dw[i]
        for level in range(levels - 1, -1, -1):
            if j % (w.REFERENCE_STEPS // w.LEVEL_STEPS[level]):
                break
            (ql, pl, sl), h = states[level], 1 / w.LEVEL_STEPS[level]
            for i in range(BLOCK):
                stepped = sine_step(ql[i], pl[i], sl[i], sums[level, i], h)
                factors[level, i], residual[i] = sine_measures(ql[i], pl[i], stepped, h)
                ql[i], pl[i], sl[i], _ = stepped
            for i in range(BLOCK):
                histograms[level, bits[i] >> w.BIN_SHIFT] += 1
                if level:
                    sums[level - 1, i] += sums[level, i]
                sums[level, i] = 0
    errors = [(ql - q) ** 2 + (pl - p) ** 2 + (sl - s) ** 2 for ql, pl, sl in states]
    out[0], out[1], out[2] = states[0][2], errors[0], factors[0]


@compiled
def kepler(rng: np.random.Generator, out: Any) -> None:
    x, y, px, py, s = [np.full(BLOCK, value) for value in w.KEPLER_START]
    z = np.empty(2 * BLOCK)
    for _ in range(w.STEPS):
        draw(rng, z, 1.0)
        for i in range(BLOCK):
            x[i], y[i], px[i], py[i], s[i] = kepler_step(
                x[i], y[i], px[i], py[i], s[i], z[i], z[BLOCK + i]
            )
    out[0] = s


@compiled
def chain_forces(q: Any, pull: Any, potential: Any) -> None:
    """Set h/2 times the gradient and the potential. q has a wall at each end."""
    potential[:] = 0
    for k in range(w.LINKS):
        left, here, right, row = q[k], q[k + 1], q[k + 2], pull[k]
        for i in range(BLOCK):
            x = here[i]
            row[i] = w.CHAIN_H / 2 * (x * (2 + x * x) - left[i] - right[i])
            potential[i] += w.CHAIN_H / 2 * x * (x * (1 + x * x / 4) - left[i])


@compiled
def chain(rng: np.random.Generator, out: Any) -> None:
    h = w.CHAIN_H
    q, pull = np.zeros((w.LINKS + 2, BLOCK)), np.empty((w.LINKS, BLOCK))
    s, potential, kick = np.zeros(BLOCK), np.empty(BLOCK), np.empty(BLOCK)
    for k in range(w.LINKS):
        q[k + 1] = w.CHAIN_START[k]
    chain_forces(q, pull, potential)
    # The state is the velocity of the step before, as in leapfrog: p = gain·(v − pull).
    v = pull.copy()
    for _ in range(w.STEPS):
        draw(rng, kick, w.SIGMA * h**0.5)
        for i in range(BLOCK):
            s[i] = w.CHAIN_KEEP * s[i] - potential[i] - kick[i] * q[1, i]
            v[0, i] -= kick[i] / (w.CHAIN_KEEP * w.CHAIN_GAIN)
        for k in range(w.LINKS):
            here, speed, row = q[k + 1], v[k], pull[k]
            for i in range(BLOCK):
                u = w.CHAIN_KEEP * w.CHAIN_GAIN * (speed[i] - row[i]) - row[i]
                speed[i] = u
                here[i] += h * u
                s[i] += h / 2 * u * u
        chain_forces(q, pull, potential)
        for i in range(BLOCK):
            s[i] = w.CHAIN_GAIN * (s[i] - potential[i])
    out[0] = s


@compiled
def exit_times(rng: np.random.Generator, out: Any) -> None:
    """A path that exits gives its place to the next, so that the block stays full."""
    x, dw = np.full(BLOCK, -1.0), np.empty(BLOCK)
    began = np.zeros(BLOCK, np.int64)
    live, started, ended, step = BLOCK, BLOCK, 0, 0
    while live:
        draw(rng, dw[:live], w.EXIT_SIGMA * w.EXIT_H**0.5)
        step += 1
        exits = 0
        for i in range(live):
            y = x[i]
            y = y * (1 + w.EXIT_H - w.EXIT_H * y * y) + dw[i]
            x[i] = y
            exits += y > 1
        at = live
        while exits:
            at -= 1
            if x[at] <= 1:
                continue
            out[ended] = (step - began[at]) * w.EXIT_H
            ended, exits = ended + 1, exits - 1
            if started < len(out):
                x[at], began[at], started = -1.0, step, started + 1
            else:
                live -= 1
                x[at], began[at] = x[live], began[live]


@compiled
def neuron(rng: np.random.Generator, out: Any) -> None:
    h = w.NEURON_H
    v, spikes, dw = np.zeros(BLOCK), np.zeros(BLOCK), np.empty(BLOCK)
    for _ in range(w.NEURON_STEPS):
        draw(rng, dw, w.NEURON_SIGMA * h**0.5)
        for i in range(BLOCK):
            ahead = (1 - h) * v[i] + h * w.CURRENT + dw[i]
            spikes[i] += 1.0 if ahead >= 1 else 0.0
            v[i] = 0.0 if ahead >= 1 else ahead
    out[0] = spikes


@compiled
def langevin(rng: np.random.Generator, out: Any, histogram: Any) -> None:
    """BAOAB, with the half kicks of neighbouring steps joined, since p is not sampled."""
    h, keep = w.LANGEVIN_H, np.exp(-w.FRICTION * w.LANGEVIN_H)
    q, p = np.full(BLOCK, -1.0), np.full(BLOCK, -h / 2 * w.TILT)
    total, kick, bins = np.zeros(BLOCK), np.empty(BLOCK), np.empty(BLOCK, np.int32)
    samples = 0
    for step in range(1, w.LANGEVIN_STEPS + 1):
        draw(rng, kick, (w.TEMPERATURE * (1 - keep * keep)) ** 0.5)
        for i in range(BLOCK):
            stirred = keep * p[i] + kick[i]
            x = q[i] + h / 2 * (p[i] + stirred)
            q[i], p[i] = x, stirred + h * (x * (1 - x * x) - w.TILT)
        if step < w.FIRST_SAMPLE or step % w.SAMPLE_EVERY:
            continue
        samples += 1
        for i in range(BLOCK):
            total[i] += q[i]
            place = 1 + (q[i] + w.EDGE) * (w.DENSITY_BINS / 2 / w.EDGE)
            bins[i] = min(max(place, 0.0), w.DENSITY_BINS + 1.0)
        for i in range(BLOCK):
            histogram[bins[i]] += 1
    out[0] = total / samples


def batches(block: Any, names: tuple[str, ...] = ("s",), *extra: Any) -> Batch:
    rng = np.random.Generator(np.random.SFC64(1))

    @compiled
    def blocks(rng: np.random.Generator, out: Any, extra: tuple[Any, ...]) -> None:
        for b in range(BLOCKS):
            block(rng, out[:, b], *extra)

    def batch() -> dict[str, Any]:
        out = np.empty((len(names), BLOCKS, BLOCK))
        blocks(rng, out, extra)
        return dict(zip(names, out.reshape(len(names), -1), strict=True))

    return batch


def study() -> Batch:
    histograms = np.zeros((len(w.LEVEL_STEPS), w.BINS), np.int64)
    return batches(convergence, ("s", "mse", "lambda"), histograms)


def exits() -> Batch:
    rng = np.random.Generator(np.random.SFC64(1))

    def batch() -> dict[str, Any]:
        out = np.empty(BLOCKS * BLOCK)
        exit_times(rng, out)
        return {"time": out}

    return batch


def density() -> Batch:
    return batches(langevin, ("q",), np.zeros(w.DENSITY_BINS + 2, np.int64))


if __name__ == "__main__":
    serve(
        numba.__version__,
        {
            "oscillator": lambda: batches(oscillator),
            "sine": lambda: batches(sine),
            "convergence": study,
            "kepler": lambda: batches(kepler),
            "chain": lambda: batches(chain),
            "exit": exits,
            "neuron": lambda: batches(neuron, ("spikes",)),
            "langevin": density,
        },
    )
