"""A pendulum to 50 digits beside mpmath's `odefun`. Jacobi's elliptic functions give the exact motion."""

import importlib
from collections.abc import Iterable
from functools import partial
from typing import Any

import mpmath

from .table import Line, Run, Setup, attempt
from .timing import cheapest, polyspec

DIGITS = 50
ALLOWED = 10.0**-DIGITS
TIMES = range(1, 11)
TEXT = f"u'' + sin(u) = 0; x in [0, {TIMES[-1]}]; u(0) = 1; u'(0) = 0"


def error_of(angles: Iterable[object]) -> float:
    with mpmath.workdps(DIGITS + 20):
        k = mpmath.sin(0.5)
        exact = [2 * mpmath.asin(k * mpmath.ellipfun("cd", t, k * k)) for t in TIMES]
        found = [angle if isinstance(angle, mpmath.mpf) else mpmath.mpf(str(angle)) for angle in angles]
        return float(max(abs(angle - truth) for angle, truth in zip(found, exact, strict=True)))


def odefun(digits: int, degree: int | None) -> list[Any]:
    with mpmath.workdps(digits):
        motion = mpmath.odefun(lambda _, y: [y[1], -mpmath.sin(y[0])], 0, [1, 0], degree=degree)
        return [motion(t)[0] for t in TIMES]


def theirs() -> Run:
    """The faster of two degrees of its Taylor series, each at the least precision that suffices."""
    importlib.import_module("gmpy2")
    if mpmath.libmp.BACKEND != "gmpy":
        raise RuntimeError("mpmath does not use gmpy2")

    def at(degree: int | None) -> Run:
        name = f"degree {degree}" if degree else "default degree"
        return cheapest([(name, partial(odefun, d, degree)) for d in range(DIGITS, DIGITS + 6)], error_of, ALLOWED)

    return min(map(at, [None, 45]), key=lambda run: run.seconds)


def lines(setup: Setup) -> list[Line]:
    def ours() -> Run:
        seconds, angles = polyspec(setup, TEXT, DIGITS, {"x": TIMES})
        return Run(seconds, error_of(angles))

    return [Line("Pendulum to 50 digits", "mpmath odefun", 50, ALLOWED, attempt(ours), attempt(theirs))]
