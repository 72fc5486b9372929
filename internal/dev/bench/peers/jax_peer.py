"""JAX: one jitted lax.scan over time, on arrays over a batch of paths.

The rbg generator, unrolling, and drawing normals inside the scan were all slower.
"""

import os
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
from jax import lax

import workloads as w
from protocol import Batch, serve

os.environ["XLA_FLAGS"] = "--xla_cpu_prefer_vector_width=512"
jax.config.update("jax_enable_x64", True)  # type: ignore[no-untyped-call]

sine_step, sine_measures = w.sine_step(jnp), w.sine_measures(jnp)


def batches(run: Callable[[jax.Array], dict[str, Any]]) -> Batch:
    @jax.jit
    def advance(key: jax.Array) -> tuple[jax.Array, dict[str, Any]]:
        key, used = jax.random.split(key)
        return key, run(used)

    key = jax.random.key(1)

    def batch() -> dict[str, Any]:
        nonlocal key
        key, values = advance(key)
        return dict(values)

    return batch


def filled(values: tuple[float, ...], paths: int) -> tuple[jax.Array, ...]:
    return tuple(jnp.full(paths, value, jnp.float64) for value in values)


def scan(step: w.Step, state: Any, key: jax.Array, noises: int, paths: int) -> Any:
    """Take every step as step(*state, *normals)."""
    normals = jax.random.normal(key, (w.STEPS, noises, paths))
    return lax.scan(lambda state, z: (step(*state, *z), None), state, normals)[0]


def end_mean(step: w.Step, start: tuple[float, ...], noises: int, paths: int) -> Batch:
    def run(key: jax.Array) -> dict[str, Any]:
        return {"s": scan(step, filled(start, paths), key, noises, paths)[-1]}

    return batches(run)


def oscillator(paths: int) -> Batch:
    return end_mean(w.oscillator, w.START, 1, paths)


def sine(paths: int) -> Batch:
    def step(q: w.Real, p: w.Real, s: w.Real, z: w.Real) -> tuple[w.Real, ...]:
        return sine_step(q, p, s, w.SINE_H**0.5 * z, w.SINE_H)[:3]

    return end_mean(step, w.START, 1, paths)


def kepler(paths: int) -> Batch:
    return end_mean(w.kepler_step(jnp), w.KEPLER_START, 2, paths)


def convergence(paths: int) -> Batch:
    fine = 1 / w.REFERENCE_STEPS

    def level(increments: jax.Array) -> tuple[Any, jax.Array, jax.Array]:
        h = 1 / len(increments)

        def body(state: Any, dw: jax.Array) -> tuple[Any, Any]:
            stepped = sine_step(*state, dw, h)
            return stepped[:3], sine_measures(*state[:2], stepped, h)

        start = filled(w.START, paths)
        end, (factors, residuals) = lax.scan(body, start, increments)
        bins = lax.bitcast_convert_type(residuals, jnp.int64) >> w.BIN_SHIFT
        return end, factors[-1], jnp.bincount(bins.ravel(), length=w.BINS)

    @jax.jit
    def advance(key: jax.Array) -> tuple[jax.Array, dict[str, Any], Any]:
        key, used = jax.random.split(key)
        dw = fine**0.5 * jax.random.normal(used, (w.REFERENCE_STEPS, paths))
        reference, _ = lax.scan(
            lambda state, dw: (sine_step(*state, dw, fine)[:3], None),
            filled(w.START, paths),
            dw,
        )
        levels = []
        for steps in reversed(w.LEVEL_STEPS):
            dw = dw.reshape(steps, -1, paths).sum(axis=1)
            end, factor, histogram = level(dw)
            error = ((jnp.stack(end) - jnp.stack(reference)) ** 2).sum(axis=0)
            levels.append((end[2], error, factor, histogram))
        # Every level is returned, or XLA would not compute it.
        return key, dict(zip(("s", "mse", "lambda"), levels[-1], strict=False)), levels

    key = jax.random.key(1)

    def batch() -> dict[str, Any]:
        nonlocal key
        key, values, _ = advance(key)
        return dict(values)

    return batch


def chain(paths: int) -> Batch:
    h = w.CHAIN_H

    def forces(q: jax.Array) -> tuple[jax.Array, jax.Array]:
        """Return h/2 times the gradient, and h/2 times each link's potential."""
        walled = jnp.pad(q, ((1, 1), (0, 0)))
        left, right = walled[:-2], walled[2:]
        pull = h / 2 * (q * (2 + q * q) - left - right)
        return pull, h / 2 * q * (q * (1 + q * q / 4) - left)

    # Each link keeps its own share of s, which is linear, so no step needs a reduction.
    def step(q: jax.Array, p: jax.Array, s: jax.Array, z: jax.Array) -> tuple[Any, ...]:
        kick = w.SIGMA * h**0.5 * z * (jnp.arange(w.LINKS) == 0)[:, None]
        pull, potential = forces(q)
        v = w.CHAIN_KEEP * p - pull - kick
        s = w.CHAIN_KEEP * s + h / 2 * v * v - potential - kick * q
        q = q + h * v
        pull, potential = forces(q)
        return q, w.CHAIN_GAIN * (v - pull), w.CHAIN_GAIN * (s - potential)

    def run(key: jax.Array) -> dict[str, Any]:
        q = jnp.stack(filled(w.CHAIN_START, paths))
        start = (q, jnp.zeros_like(q), jnp.zeros_like(q))
        return {"s": scan(step, start, key, 1, paths)[2].sum(axis=0)}

    return batches(run)


if __name__ == "__main__":
    serve(
        jax.__version__,
        {
            "oscillator": lambda: oscillator(1024),
            "sine": lambda: sine(256),
            "convergence": lambda: convergence(1024),
            "kepler": lambda: kepler(256),
            "chain": lambda: chain(256),
        },
    )
