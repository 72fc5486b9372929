"""Prints seeded random and hard arguments with their exact results.

From the package's folder: python testdata/cases.py 60 > testdata/cases.txt

The argument is the number of draws from each distribution. A line holds a function,
its arguments, the result rounded towards zero, and what that rounding cut off, in ulp.
"""

import math
import random
import sys
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import mpmath as mp

Arguments = Iterator[tuple[float, ...]]


def signed(x: float) -> float:
    return random.choice((x, -x))


def binades(low: int, high: int) -> float:
    """Returns a number from 2^low to 2^high, each binade as likely as any other."""
    return math.ldexp(random.uniform(1, 2), random.randrange(low, high))


def near(*centres: float) -> float:
    return random.choice(centres) * (1 + signed(binades(-53, -3)))


def below_binade(inverse: Callable[[float], float]) -> float:
    """Returns an argument whose result is just below 2^-n, where errors count double."""
    return inverse(math.ldexp(1 - binades(-14, -3), -random.randrange(0, 6)))


def nearest_to_right_angles() -> Iterator[float]:
    """Yields floats very close to multiples of pi/2, from continued fractions."""
    yield math.ldexp(6381956970095103, 797)  # the closest of all
    for exponent in [*range(-52, -16), *range(-16, 972, 13), 971]:
        with mp.workprec(1400):
            rest, before, best = mp.frac(mp.ldexp(2 / mp.pi, exponent)), 0, 1
            while (following := int(1 / rest) * best + before) < 2**53:
                rest, before, best = mp.frac(1 / rest), best, following
        yield math.ldexp(best, exponent)


def angles() -> Arguments:
    yield (random.uniform(-7, 7),)
    yield (signed(binades(-30, 31)),)
    yield (signed(binades(30, 1024)),)
    right_angles = int(binades(0, 30)) * mp.pi / 2
    yield (float(right_angles + signed(near(math.pi / 4, binades(-50, 0)))),)
    yield (float(right_angles + signed(below_binade(math.asin))),)
    yield (float(right_angles + signed(near(0.4636, 0.245, 0.1244))),)


def exponents() -> Arguments:
    yield (random.uniform(-3, 3),)
    yield (random.uniform(-750, 715),)
    yield (random.uniform(-746, -707),)
    yield (signed(random.uniform(699, 711)),)
    yield (signed(binades(-60, 6)),)
    yield (near(random.randrange(-40, 40) + 0.5) * math.log(2),)


def tanh_arguments() -> Arguments:
    yield (random.uniform(-1.5, 1.5),)
    yield (signed(binades(-40, 6)),)
    yield (signed(near(0.625)),)
    yield (below_binade(math.atanh),)


def log_arguments() -> Arguments:
    yield (random.uniform(0.25, 4),)
    yield (binades(-1074, 1024),)
    yield (binades(-1074, -1020),)
    yield (near(1, math.sqrt(2), math.sqrt(0.5)),)


def sines() -> Arguments:
    yield (random.uniform(-1, 1),)
    yield (signed(binades(-40, 0)),)
    yield (signed(1 - binades(-53, -1)),)
    yield (signed(near(0.5)),)
    yield (below_binade(math.cos),)


def tangents() -> Arguments:
    yield (random.uniform(-3, 3),)
    yield (signed(binades(-60, 60)),)
    yield (signed(near(1)),)
    yield (below_binade(math.tan),)


def points() -> Arguments:
    for (slope,) in tangents():
        x = signed(binades(-10, 10))
        yield slope * x, x
    for low, high in (-1074, 1024), (-1074, -1015), (1020, 1024):
        yield signed(binades(low, high)), signed(binades(low, high))


def powers() -> Arguments:
    yield random.uniform(0, 10), random.uniform(-10, 10)
    yield -random.uniform(0, 10), float(random.randrange(-200, 200))
    for (x,) in log_arguments():
        if x != 1:
            yield x, random.uniform(-750, 715) / math.log(x)
            yield x, signed(random.uniform(690, 709)) / math.log(x)


def above_minus_one() -> Arguments:
    yield (random.uniform(-1, 3),)
    yield (signed(binades(-60, 0)),)
    yield (binades(0, 1024),)
    yield (binades(-53, -1) - 1,)
    yield (near(math.sqrt(2) - 1, math.sqrt(0.5) - 1, 2**-28),)


def any_size() -> Arguments:
    yield (random.uniform(-3, 3),)
    yield (signed(binades(-60, 60)),)
    yield (signed(binades(-1074, 1024)),)
    yield (signed(near(2**-28, 2**28)),)


def erf_arguments() -> Arguments:
    yield (random.uniform(-2, 2),)
    yield (random.uniform(-7, 7),)
    yield (signed(binades(-60, 3)),)
    yield (signed(near(1)),)
    yield (below_binade(lambda y: float(mp.erfinv(y))),)


def quotients() -> Arguments:
    y = signed(binades(-20, 20))
    yield y * signed(binades(-60, 50)), y
    yield y * signed(binades(50, 199)), y
    yield y * random.randrange(-1000, 1000) * (1 + signed(binades(-53, -50))), y


def exact_mod(x: float, y: float) -> Any:
    remainder = Fraction(x) % Fraction(y)
    return mp.mpf(remainder.numerator) / remainder.denominator


def print_case(name: str, arguments: tuple[float, ...]) -> None:
    own = {"pow": mp.power, "mod": exact_mod, "exprel": lambda x: mp.expm1(x) / x}
    exact: Any = (own.get(name) or getattr(mp, name))(*arguments)
    if exact == 0:
        return  # its sign is among the special values
    exponent = max(mp.frexp(exact)[1] - 53, -1074)
    ulps = mp.ldexp(abs(exact), -exponent)
    size = math.inf if exponent > 971 else math.ldexp(int(ulps), exponent)
    print(name, *arguments, -size if exact < 0 else size, f"{float(mp.frac(ulps)):.3f}")


def main() -> None:
    mp.mp.prec = 160
    random.seed(1)
    for x in nearest_to_right_angles():
        for name in "sin", "cos", "tan":
            print_case(name, (x,))
    print_case("asin", (0.838743247498374,))  # a partial sum is above 1, asin below
    for names, draw in {
        "sin cos tan": angles,
        "exp sinh cosh": exponents,
        "tanh": tanh_arguments,
        "log": log_arguments,
        "asin acos": sines,
        "atan": tangents,
        "atan2": points,
        "pow": powers,
        "expm1 exprel": exponents,
        "log10": log_arguments,
        "log1p": above_minus_one,
        "atanh": sines,
        "asinh floor": any_size,
        "erf": erf_arguments,
        "mod": quotients,
    }.items():
        for name in names.split():
            for _ in range(int(sys.argv[1])):
                for arguments in draw():
                    print_case(name, arguments)


if __name__ == "__main__":
    main()
