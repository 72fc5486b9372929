"""NumPy: arrays over a batch of paths that stays in cache, and SFC64 normals."""

from typing import Any

import numpy as np

import workloads as w
from protocol import Batch, serve

sine_step, sine_measures = w.sine_step(np), w.sine_measures(np)


def generator() -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(1))


def filled(values: tuple[float, ...], paths: int) -> list[Any]:
    return [np.full(paths, value) for value in values]


def oscillator(paths: int = 8192) -> Batch:
    """The step is so cheap that it pays to work in place."""
    rng, h = generator(), w.OSCILLATOR_H
    work, square = np.empty((2, paths))

    def batch() -> dict[str, Any]:
        q, p, s = filled(w.START, paths)
        np.multiply(q, q, out=square)
        for _ in range(w.STEPS):
            p *= 1 - h * w.ALPHA
            p -= np.multiply(q, h / 2, out=work)
            q += np.multiply(p, h, out=work)
            s *= 1 - h * w.ALPHA
            rng.standard_normal(out=work)
            s -= np.multiply(work, w.EPSILON * h**0.5, out=work)
            np.multiply(np.multiply(p, p, out=work), 2, out=work)
            np.subtract(work, square, out=work)
            np.subtract(work, np.multiply(q, q, out=square), out=work)
            s += np.multiply(work, h / 4, out=work)
            p -= np.multiply(q, h / 2, out=work)
        return {"s": s}

    return batch


def sine(paths: int = 8192) -> Batch:
    rng, dw = generator(), np.empty(paths)

    def batch() -> dict[str, Any]:
        q, p, s = filled(w.START, paths)
        for _ in range(w.STEPS):
            np.multiply(rng.standard_normal(out=dw), w.SINE_H**0.5, out=dw)
            q, p, s, _ = sine_step(q, p, s, dw, w.SINE_H)
        return {"s": s}

    return batch


def convergence(paths: int = 8192) -> Batch:
    rng, fine = generator(), 1 / w.REFERENCE_STEPS
    drawn = np.empty((w.REFERENCE_STEPS // w.LEVEL_STEPS[0], paths))
    histograms = np.zeros((len(w.LEVEL_STEPS), w.BINS), np.int64)

    def batch() -> dict[str, Any]:
        reference = filled(w.START, paths)
        states = [filled(w.START, paths) for _ in w.LEVEL_STEPS]
        factors: list[Any] = [None] * len(states)
        for _ in range(w.LEVEL_STEPS[0]):
            increments = np.multiply(
                rng.standard_normal(out=drawn), fine**0.5, out=drawn
            )
            for dw in increments:
                *reference, _ = sine_step(*reference, dw, fine)
            for level, steps in reversed(list(enumerate(w.LEVEL_STEPS))):
                increments = increments.reshape(1 << level, -1, paths).sum(axis=1)
                for dw in increments:
                    q, p, s = states[level]
                    stepped = sine_step(q, p, s, dw, 1 / steps)
                    states[level] = list(stepped[:3])
                    factors[level], residual = sine_measures(q, p, stepped, 1 / steps)
                    counts = np.bincount(residual.view(np.int64) >> w.BIN_SHIFT)
                    histograms[level, : len(counts)] += counts
        errors = ((np.array(states) - np.array(reference)) ** 2).sum(axis=1)
        return {"s": states[0][2], "mse": errors[0], "lambda": factors[0]}

    return batch


def kepler(paths: int = 8192) -> Batch:
    rng, z, step = generator(), np.empty((2, paths)), w.kepler_step(np)

    def batch() -> dict[str, Any]:
        state = tuple(filled(w.KEPLER_START, paths))
        for _ in range(w.STEPS):
            state = step(*state, *rng.standard_normal(out=z))
        return {"s": state[4]}

    return batch


def chain(paths: int = 2048) -> Batch:
    rng, h = generator(), w.CHAIN_H
    p, pull, work = np.empty((3, w.LINKS, paths))
    walled = np.zeros((w.LINKS + 2, paths))
    q = walled[1:-1]

    def forces() -> Any:
        """Set pull to h/2 times the gradient, and return h/2 times the potential."""
        np.multiply(q, q, out=work)
        quartic = np.einsum("ij,ij->j", work, work)
        np.multiply(np.add(work, 2, out=pull), q, out=pull)
        np.subtract(np.subtract(pull, walled[:-2], out=pull), walled[2:], out=pull)
        np.multiply(pull, h / 2, out=pull)
        # q·∇V is twice the quadratic part of V plus four times the quartic.
        return np.einsum("ij,ij->j", q, pull) / 2 - h / 8 * quartic

    def batch() -> dict[str, Any]:
        q[:], p[:] = np.array(w.CHAIN_START)[:, None], 0
        s, potential = np.zeros(paths), forces()
        for kick in w.SIGMA * h**0.5 * rng.standard_normal((w.STEPS, paths)):
            v = np.subtract(np.multiply(p, w.CHAIN_KEEP, out=p), pull, out=p)
            v[0] -= kick
            s = w.CHAIN_KEEP * s + h / 2 * np.einsum("ij,ij->j", v, v)
            s -= potential + kick * q[0]
            np.add(q, np.multiply(v, h, out=work), out=q)
            potential = forces()
            s = w.CHAIN_GAIN * (s - potential)
            np.multiply(np.subtract(v, pull, out=p), w.CHAIN_GAIN, out=p)
        return {"s": s}

    return batch


if __name__ == "__main__":
    every = (oscillator, sine, convergence, kepler, chain)
    serve(np.__version__, {workload.__name__: workload for workload in every})
