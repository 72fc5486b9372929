"""diffrax: Euler–Maruyama on a batch of paths held as one system.

A fixed step allows UnsafeBrownianPath, which draws each increment directly instead of
searching a tree. No noise here has an Itô correction.
"""

from collections.abc import Callable
from typing import Any

import diffrax
import jax
import jax.numpy as jnp

import workloads as w
from jax_peer import batches, filled
from protocol import Batch, serve


class Noise(diffrax.AbstractTerm[Any, Any]):
    """A diffusion given by its product with the increment, so no matrix is built."""

    product: Callable[[Any, Any], Any]
    path: diffrax.UnsafeBrownianPath

    def vf(self, t: Any, y: Any, args: Any) -> Any:
        return y

    def contr(self, t0: Any, t1: Any, **kwargs: Any) -> Any:
        return self.path.evaluate(t0, t1, **kwargs)

    def prod(self, vf: Any, control: Any) -> Any:
        return self.product(vf, control)


def euler(
    drift: w.Step, noise: w.Step, start: Any, noises: int, h: float, paths: int
) -> Batch:
    def run(key: jax.Array) -> dict[str, Any]:
        path = diffrax.UnsafeBrownianPath((noises, paths), key)
        solution = diffrax.diffeqsolve(
            diffrax.MultiTerm(
                diffrax.ODETerm(lambda _t, y, _args: drift(*y)),
                Noise(lambda y, dw: noise(*y, *dw), path),
            ),
            diffrax.Euler(),
            t0=0,
            t1=w.STEPS * h,
            dt0=h,
            y0=start,
            adjoint=diffrax.ForwardMode(),
            max_steps=w.STEPS,
        )
        return {"s": solution.ys[-1].reshape(-1, paths).sum(axis=0)}

    return batches(run)


def oscillator(paths: int) -> Batch:
    return euler(
        lambda q, p, s: (p, -q - w.ALPHA * p, (p * p - q * q) / 2 - w.ALPHA * s),
        lambda q, p, s, dw: (jnp.zeros_like(q), jnp.zeros_like(p), -w.EPSILON * dw),
        filled(w.START, paths),
        1,
        w.OSCILLATOR_H,
        paths,
    )


def sine(paths: int) -> Batch:
    return euler(
        lambda q, p, s: (
            p,
            -q - w.ALPHA * s * p,
            (p * p - q * q - w.ALPHA * s * s) / 2,
        ),
        lambda q, p, s, dw: (jnp.zeros_like(q), -jnp.cos(q) * dw, -jnp.sin(q) * dw),
        filled(w.START, paths),
        1,
        w.SINE_H,
        paths,
    )


def kepler(paths: int) -> Batch:
    def drift(x: Any, y: Any, px: Any, py: Any, s: Any) -> tuple[Any, ...]:
        inverse = jax.lax.rsqrt(x * x + y * y)
        pull, action = inverse**3, (px * px + py * py) / 2 + inverse - w.BETA * s
        return px, py, -pull * x - w.BETA * px, -pull * y - w.BETA * py, action

    def noise(x: Any, y: Any, *rest: Any) -> tuple[Any, ...]:
        zero, kx, ky = jnp.zeros_like(x), -w.GAMMA * rest[-2], -w.GAMMA * rest[-1]
        return zero, zero, kx, ky, kx * x + ky * y

    return euler(drift, noise, filled(w.KEPLER_START, paths), 2, w.KEPLER_H, paths)


def chain(paths: int) -> Batch:
    # Each link keeps its own share of s, which is linear, so no step needs a reduction.
    def drift(q: Any, p: Any, s: Any) -> tuple[Any, ...]:
        walled = jnp.pad(q, ((1, 1), (0, 0)))
        left, right = walled[:-2], walled[2:]
        force = left + right - q * (2 + q * q)
        potential = q * (q * (1 + q * q / 4) - left)
        return p, force - w.ALPHA * p, p * p / 2 - potential - w.ALPHA * s

    def noise(q: Any, _p: Any, _s: Any, dw: Any) -> tuple[Any, ...]:
        kick = -w.SIGMA * dw * (jnp.arange(w.LINKS) == 0)[:, None]
        return jnp.zeros_like(q), kick, kick * q

    q = jnp.stack(filled(w.CHAIN_START, paths))
    start = (q, jnp.zeros_like(q), jnp.zeros_like(q))
    return euler(drift, noise, start, 1, w.CHAIN_H, paths)


if __name__ == "__main__":
    serve(
        diffrax.__version__,
        {
            "oscillator": lambda: oscillator(16384),
            "sine": lambda: sine(4096),
            "kepler": lambda: kepler(4096),
            "chain": lambda: chain(4096),
        },
    )
