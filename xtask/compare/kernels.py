"""The rows that time one routine. Their data are those of `benches/src/bin/timings`."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from math import fsum

import mpmath
import numpy as np

from .table import Line, Run, Setup, attempt, figure
from .timing import Array, error, least, once, output, timed


def rule_error(nodes: Sequence[float], weights: Sequence[float], alpha: float, beta: float) -> float:
    """The relative error in the weighted integral of cos 50x + exp x, against Kummer's function."""
    with mpmath.workdps(30):
        a, b = mpmath.mpf(alpha) + 1, mpmath.mpf(beta) + 1
        mass = 2 ** (a + b - 1) * mpmath.beta(a, b)
        exact = mass * sum(mpmath.exp(-z) * mpmath.hyp1f1(b, a + b, 2 * z) for z in [mpmath.mpc(0, 50), 1]).real
        return float(abs(fsum(np.multiply(weights, np.cos(np.multiply(50, nodes)) + np.exp(nodes))) / exact - 1))


def gauss_legendre(setup: Setup) -> list[Line]:
    def side(program: str) -> Run:
        report = output(setup, "timings", program, 10**6)
        return Run(report["seconds"]["least"], rule_error(report["answer"][0], report["answer"][1], 0, 0))

    def growth() -> str:
        small, large = (
            [output(setup, "timings", "gauss-legendre", n)["seconds"] for _ in range(5)] for n in [10**5, 10**6]
        )
        first, repeated = (min(t[kind] for t in large) / min(t[kind] for t in small) for kind in ["first", "least"])
        return f"{figure(first)} times the time of n = 1e5 in a first call, and {figure(repeated)} in a repeated one"

    ours, theirs = (attempt(partial(side, program)) for program in ["gauss-legendre", "gauss-quad"])
    return [
        Line("Gauss-Legendre, n = 1e6", "gauss-quad", 3, 1e-13, ours, theirs, growth() if isinstance(ours, Run) else "")
    ]


def gauss_jacobi(setup: Setup) -> list[Line]:
    def ours(alpha: float, beta: float) -> Run:
        report = output(setup, "timings", "gauss-jacobi", 1000, alpha, beta)
        return Run(report["seconds"]["least"], rule_error(report["answer"][0], report["answer"][1], alpha, beta))

    def theirs(alpha: float, beta: float) -> Run:
        from scipy.special import roots_jacobi

        seconds, (nodes, weights) = timed(lambda: roots_jacobi(1000, alpha, beta))
        return Run(seconds, rule_error(nodes, weights, alpha, beta))

    # The second pair is too large for the asymptotic expansion at this n.
    return [
        Line(
            f"Gauss-Jacobi, n = 1000, α = {alpha}, β = {beta}",
            "SciPy roots_jacobi",
            100,
            1e-10,
            attempt(partial(ours, alpha, beta)),
            attempt(partial(theirs, alpha, beta)),
        )
        for alpha, beta in [(0.3, -0.4), (5, 3)]
    ]


def series(setup: Setup) -> list[Line]:
    report = output(setup, "timings", "series", 100, 10**5)
    points, coefficients = np.array(report["points"]), 1 / np.arange(1.0, 102)
    angles = np.arccos(points.astype(np.longdouble))
    exact = sum(c * np.cos(k * angles) for k, c in enumerate(coefficients))
    seconds, sums = timed(lambda: np.polynomial.chebyshev.chebval(points, coefficients))
    ours, theirs = Run(report["seconds"]["least"], error(report["answer"], exact)), Run(seconds, error(sums, exact))
    return [Line("Chebyshev series, degree 100, 1e5 points", "NumPy chebval", 10, 1e-13, ours, theirs)]


def banded(setup: Setup) -> list[Line]:
    n, width = 10**6, 6
    mixed = np.arange(1, n * (2 * width + 1) + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(32)) * np.uint64(0xD6E8FEB86659FD93) >> np.uint64(11)
    rows = (mixed / 2.0**53 - 0.5).reshape(n, 2 * width + 1)

    def backward_error(x: Array) -> float:
        """The matrix is ill conditioned, so the residual is what elimination can be held to."""
        terms = rows * np.lib.stride_tricks.sliding_window_view(np.pad(x, width), 2 * width + 1)
        return float(np.max(np.abs(terms.sum(axis=1) - 1)) / np.max(np.abs(terms).sum(axis=1)))

    def ours() -> Run:
        report = output(setup, "timings", "banded", n, width)
        return Run(report["seconds"]["least"], backward_error(np.array(report["answer"])))

    def theirs() -> Run:
        from scipy.linalg.lapack import dgbsv

        columns = np.zeros((3 * width + 1, n), order="F")
        for k in range(-width, width + 1):
            columns[2 * width - k, max(k, 0) : n + min(k, 0)] = rows[max(-k, 0) : n - max(k, 0), width + k]

        def run() -> tuple[float, Array]:
            matrix, b = columns.copy(order="F"), np.ones(n)
            return once(lambda: dgbsv(width, width, matrix, b, overwrite_ab=True, overwrite_b=True)[2])

        seconds, x = least(run)
        return Run(seconds, backward_error(x))

    return [Line("Banded solve, n = 1e6, kl = ku = 6", "LAPACK dgbsv", 2, 1e-13, attempt(ours), attempt(theirs))]


def multiply_add(setup: Setup) -> list[Line]:
    terms = 10_000
    exact = Fraction(sum((k * k % 1009 - 400) * (k**3 % 997 + 1) for k in range(1, terms + 1)), 1013 * 991)

    def side(program: str) -> Run:
        report = output(setup, "timings", program, terms)
        return Run(report["seconds"]["least"] / terms, float(abs(Fraction(report["answer"]) / exact - 1)))

    ours, theirs = (attempt(partial(side, program)) for program in ["multiply-add", "astro-float"])
    return [Line("256-bit multiply-add", "astro-float", 5, 1e-73, ours, theirs)]
