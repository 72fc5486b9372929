"""Derives the polynomials and the bits of 2/pi.

From the package's folder: python testdata/coefficients.py | gofmt > coefficients.go
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import mpmath as mp

Real = Any  # mpmath has no type annotations
GRID = 1000
ERFC = "erf x = 1 - exp(-x²) P(r), with r = (x - 2.5)/(x + 2.5),"


@dataclass(frozen=True)
class Fit:
    """Asks for the P that minimises the largest weight * |P - target|."""

    name: str
    formula: str
    terms: int
    low: Real
    high: Real
    # Returns the target, and the weight that makes its error the function's relative error.
    sample: Callable[[Real], tuple[Real, Real]]


def odd(f: Callable[[Real], Real]) -> Callable[[Real], tuple[Real, Real]]:
    """f(r) = r + r z P(z), with z = r^2."""

    def sample(z: Real) -> tuple[Real, Real]:
        r = mp.sqrt(z)
        return (f(r) - r) / (r * z), r * z / f(r)

    return sample


def even(f: Callable[[Real], Real]) -> Callable[[Real], tuple[Real, Real]]:
    """f(r) = 1 + z P(z), with z = r^2."""
    return lambda z: ((f(mp.sqrt(z)) - 1) / z, z / f(mp.sqrt(z)))


def exp_sample(r: Real) -> tuple[Real, Real]:
    return (mp.expm1(r) - r) / r**2, r**2 / mp.exp(r)


def log_sample(z: Real) -> tuple[Real, Real]:
    target, weight = odd(mp.atanh)(z)
    return 2 * target, weight / 2


def pow_sample(z: Real) -> tuple[Real, Real]:
    target, weight = odd(mp.atanh)(z)
    return (target - mp.mpf(1) / 3) / z, weight * z


def expm1_sample(r: Real) -> tuple[Real, Real]:
    return (mp.expm1(r) - r) / r**2, r**2 / abs(mp.expm1(r))


def erf_sample(z: Real) -> tuple[Real, Real]:
    ratio = mp.erf(mp.sqrt(z)) / mp.sqrt(z)
    return ratio - 1, 1 / ratio


def erfc_sample(r: Real) -> tuple[Real, Real]:
    x = 2.5 * (1 + r) / (1 - r)
    return mp.erfc(x) * mp.exp(x**2), mp.exp(-(x**2)) / mp.erf(x)


def fits() -> list[Fit]:
    slack = mp.mpf("1.00001")  # rounded reductions overshoot a little
    angle, power = slack * mp.pi / 4, slack * mp.ln2 / 2
    ratio = slack * (mp.sqrt(2) - 1) / (mp.sqrt(2) + 1)
    return [
        Fit("exp", "exp r = 1 + r + r² P(r)", 10, -power, power, exp_sample),
        Fit("sinh", "sinh r = r + r³ P(r²)", 5, 0, power**2, odd(mp.sinh)),
        Fit("cosh", "cosh r = 1 + r² P(r²)", 5, 0, power**2, even(mp.cosh)),
        Fit("tanh", "tanh r = r + r³ P(r²)", 11, 0, 0.625**2, odd(mp.tanh)),
        Fit("log", "2 atanh r = 2r + r³ P(r²)", 7, 0, ratio**2, log_sample),
        Fit("pow", "atanh r = r + r³/3 + r⁵ P(r²)", 7, 0, ratio**2, pow_sample),
        Fit("sin", "sin r = r + r³ P(r²)", 6, 0, angle**2, odd(mp.sin)),
        Fit("cos", "cos r = 1 + r² P(r²)", 6, 0, angle**2, even(mp.cos)),
        Fit("tan", "tan r = r + r³ P(r²)", 14, 0, angle**2, odd(mp.tan)),
        Fit("asin", "asin r = r + r³ P(r²)", 12, 0, 0.25, odd(mp.asin)),
        Fit("atan", "atan r = r + r³ P(r²)", 20, 0, 1, odd(mp.atan)),
        Fit("expm1", "exp r - 1 = r + r² P(r)", 11, -power, power, expm1_sample),
        Fit("erf", "erf r = r + r P(r²)", 13, 0, 1, erf_sample),
        Fit("erfc", ERFC, 12, -mp.mpf(3) / 7, mp.mpf(3) / 7, erfc_sample),
    ]


Point = tuple[Real, Real, Real]  # argument, target, weight


def errors(coefficients: list[Real], grid: list[Point]) -> list[Real]:
    def evaluate(z: Real) -> Real:
        total = mp.mpf(0)
        for c in reversed(coefficients):
            total = total * z + c
        return total

    return [weight * (evaluate(z) - target) for z, target, weight in grid]


def remez(terms: int, grid: list[Point]) -> list[Real]:
    """Exchanges the reference points for the error's extrema until they settle."""
    reference = [(2 * i + 1) * GRID // (2 * terms + 2) for i in range(terms + 1)]
    for _ in range(30):
        points = [grid[i] for i in reference]
        rows = [
            [z**j for j in range(terms)] + [(-1) ** i / weight]
            for i, (z, _, weight) in enumerate(points)
        ]
        solution = mp.lu_solve(rows, [target for _, target, _ in points])
        coefficients = [solution[j] for j in range(terms)]
        error = errors(coefficients, grid)
        runs = groupby(enumerate(error), key=lambda e: e[1] > 0)
        extrema = [max(run, key=lambda e: abs(e[1]))[0] for _, run in runs]
        if extrema == reference:
            return coefficients
        reference = extrema
    raise ArithmeticError("the exchange did not settle")


def rounded(exact: list[Real], grid: list[Point]) -> list[float]:
    """Rounds from the lowest power up; higher ones absorb each error by least squares."""
    result, n = list(exact), len(exact)
    moments = [mp.fsum(w * w * z**k for z, _, w in grid) for k in range(2 * n)]
    for i in range(n - 1):
        lost, higher = result[i] - float(result[i]), range(i + 1, n)
        gram = [[moments[j + k] for k in higher] for j in higher]
        shares = mp.lu_solve(gram, [moments[i + j] for j in higher])
        for j, share in zip(higher, shares, strict=True):
            result[j] += lost * share
    return [float(c) for c in result]


def print_fit(fit: Fit) -> None:
    nodes = [(1 - mp.cospi(mp.mpf(2 * i + 1) / (2 * GRID))) / 2 for i in range(GRID)]
    arguments = [fit.low + (fit.high - fit.low) * node for node in nodes]
    grid = [(z, *fit.sample(z)) for z in arguments]
    coefficients = rounded(remez(fit.terms, grid), grid)
    worst = float(mp.log(max(map(abs, errors(coefficients, grid))), 2))
    limit = float(fit.high if fit.low else mp.sqrt(fit.high))
    print(f"\n// {fit.formula} for |r| ≤ {limit:.4g}, to a relative 2^{worst:.1f}.")
    print_table(f"{fit.name}Coefficients", "float64", [repr(c) for c in coefficients])


def print_table(name: str, kind: str, entries: list[str]) -> None:
    print(f"func {name}() []{kind} {{\nreturn []{kind}{{")
    for i in range(0, len(entries), 4):
        print(", ".join(entries[i : i + 4]) + ",")
    print("}\n}")


def main() -> None:
    print("// Code generated by testdata/coefficients.py. DO NOT EDIT.\n")
    print("package elementary")
    mp.mp.prec = 300
    for fit in fits():
        print_fit(fit)
    mp.mp.prec, words = 1400, 19
    bits = int(mp.ldexp(2 / mp.pi, 64 * words - 53))
    print("\n// The binary fraction 2^-53 · 2/π, most significant word first.")
    entries = [f"{(bits >> 64 * i) % 2**64:#018x}" for i in reversed(range(words))]
    print_table("twoOverPiWords", "uint64", entries)


if __name__ == "__main__":
    main()
