"""The Cash problems that have a closed form, as y'' = f(x, y, y') with the derivatives of f."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy import cos, exp, pi, sin

from .timing import Array

Field = Array | float


@dataclass(frozen=True)
class Equation:
    second_derivative: Callable[[Array, Array, Array], Field]
    by_value_and_slope: Callable[[Array, Array, Array], tuple[Field, Field]]


def linear(
    value: Callable[[Array], Field] = lambda _: 0.0,
    slope: Callable[[Array], Field] = lambda _: 0.0,
    source: Callable[[Array], Field] = lambda _: 0.0,
) -> Equation:
    return Equation(lambda x, y, p: value(x) * y + slope(x) * p + source(x), lambda x, y, p: (value(x), slope(x)))


def equations(eps: float) -> dict[int, Equation]:
    def unit(_: Array) -> float:
        return 1 / eps

    def wave(x: Array) -> Field:
        return -(1 / eps + pi**2) * cos(pi * x)

    def drift(x: Array) -> Field:
        return pi / eps * x * sin(pi * x)

    forced, decaying = linear(unit, source=wave), linear(slope=lambda _: -1 / eps)
    return {
        1: linear(unit),
        2: linear(slope=unit),
        3: linear(
            unit, lambda x: -(2 + cos(pi * x)) / eps, lambda x: wave(x) - (2 + cos(pi * x)) * pi / eps * sin(pi * x)
        ),
        4: linear(lambda _: (1 + eps) / eps, lambda _: -1 / eps),
        5: linear(unit, lambda x: x / eps, lambda x: wave(x) + drift(x)),
        6: linear(slope=lambda x: -x / eps, source=lambda x: -(pi**2) * cos(pi * x) - drift(x)),
        7: linear(unit, lambda x: -x / eps, lambda x: wave(x) - drift(x)),
        8: decaying,
        9: linear(lambda x: -2 / (eps + x * x), lambda x: -4 * x / (eps + x * x)),
        10: linear(slope=lambda x: -x / eps),
        11: forced,
        12: forced,
        13: forced,
        14: forced,
        15: linear(lambda x: x / eps),
        17: linear(lambda x: -3 * eps / (eps + x * x) ** 2),
        18: decaying,
        20: Equation(lambda x, y, p: (1 - p * p) / eps, lambda x, y, p: (0.0, -2 * p / eps)),
        21: Equation(
            lambda x, y, p: (y + y * y - exp(-2 * x / np.sqrt(eps))) / eps, lambda x, y, p: ((1 + 2 * y) / eps, 0.0)
        ),
        34: Equation(lambda x, y, p: -eps * exp(y), lambda x, y, p: (-eps * exp(y), 0.0)),
        35: linear(lambda _: -1 / eps, lambda x: x / eps),
    }
