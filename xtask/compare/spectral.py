"""Boundary value problems beside the spectral frameworks Dedalus and shenfun."""

import logging
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import mpmath
import numpy as np

from .table import Line, Run, Setup, attempt
from .timing import Array, cheapest, error, output, solved, timed

DIGITS = 10
ALLOWED = 10.0**-DIGITS
AIRY_EPS = 1e-6


def bratu_exact(points: Array) -> Array:
    t = float(mpmath.findroot(lambda t: t - mpmath.cosh(t) / mpmath.sqrt(8), 0.4))
    return np.asarray(2 * np.log(np.cosh(t) / np.cosh((2 * points - 1) * t)))


def airy_exact(points: Array) -> Array:
    with mpmath.workdps(30):
        ai, bi, t = mpmath.airyai, mpmath.airybi, mpmath.cbrt(1 / mpmath.mpf(str(AIRY_EPS)))
        first, second, determinant = bi(t) - bi(-t), ai(t) - ai(-t), ai(-t) * bi(t) - ai(t) * bi(-t)
        return np.array([float((first * ai(t * x) - second * bi(t * x)) / determinant) for x in points])


def dedalus_terms(size: int, bounds: tuple[int, int], dealias: float) -> tuple[Any, list[Any], dict[str, Any]]:
    """The module, the unknowns and the names of a second-order problem, with its two tau terms."""
    import dedalus.public as d3

    logging.disable(logging.INFO)
    coordinate = d3.Coordinate("x")
    distributor = d3.Distributor(coordinate, dtype=np.float64)
    basis = d3.Chebyshev(coordinate, size=size, bounds=bounds, dealias=dealias)
    u, x = distributor.Field(name="u", bases=basis), distributor.Field(name="position", bases=basis)
    x["g"] = distributor.local_grid(basis)
    taus = [distributor.Field(name=name) for name in ["tau1", "tau2"]]
    lifted = d3.Lift(taus[0], basis.derivative_basis(2), -1) + d3.Lift(taus[1], basis.derivative_basis(2), -2)
    second = d3.Differentiate(d3.Differentiate(u, coordinate), coordinate)
    return d3, [u, *taus], {"u": u, "uxx": second, "position": x, "taus": lifted, "eps": AIRY_EPS, "exp": np.exp}


def dedalus_bratu(size: int) -> Any:
    d3, unknowns, names = dedalus_terms(size, (0, 1), 1.5)
    problem = d3.NLBVP(unknowns, namespace=names)
    for equation in ["uxx + taus = -exp(u)", "u(x=0) = 0", "u(x=1) = 0"]:
        problem.add_equation(equation)
    solver = problem.build_solver()
    for _ in range(20):
        solver.newton_iteration()
        # Convergence is quadratic, so the next step would be below the error allowed.
        if np.max(np.abs(solver.perturbations[0]["c"])) < ALLOWED**0.5:
            break
    return unknowns[0]


def dedalus_airy(size: int) -> Any:
    d3, unknowns, names = dedalus_terms(size, (-1, 1), 1)
    problem = d3.LBVP(unknowns, namespace=names)
    for equation in ["eps*uxx - position*u + taus = 0", "u(x=-1) = 1", "u(x=1) = 1"]:
        problem.add_equation(equation)
    problem.build_solver().solve()
    return unknowns[0]


def dedalus_line(
    setup: Setup, work: str, text: str, points: Array, exact: Array, solve: Callable[[int], Any], sizes: Iterable[int]
) -> Line:
    def error_of(u: Any) -> float:
        # Dedalus scales Chebyshev's polynomials to unit norm.
        coefficients = u["c"] * np.sqrt(np.where(np.arange(u["c"].size) == 0, 1, 2) / np.pi)
        return error(np.polynomial.Chebyshev(coefficients, domain=points[[0, -1]])(points), exact)

    ours = attempt(lambda: solved(setup, text, DIGITS, {"x": points}, exact))
    theirs = attempt(lambda: cheapest(((f"N = {n}", partial(solve, n)) for n in sizes), error_of, ALLOWED))
    return Line(work, "Dedalus 3", 50, ALLOWED, ours, theirs)


def dedalus_lines(setup: Setup) -> list[Line]:
    unit, wide = np.linspace(0, 1, 101), np.cos(np.linspace(np.pi, 0, 401))
    bratu, airy = "u'' + exp(u) = 0; u(0) = 0; u(1) = 0", f"{AIRY_EPS}*u'' - x*u = 0; u(-1) = 1; u(1) = 1"
    return [
        dedalus_line(setup, "Bratu's problem", bratu, unit, bratu_exact(unit), dedalus_bratu, range(8, 64, 2)),
        dedalus_line(
            setup, "Airy's equation, ε = 1e-6", airy, wide, airy_exact(wide), dedalus_airy, range(640, 1281, 32)
        ),
    ]


def shenfun_beam(size: int, is_petrov: bool) -> Any:
    """u'''' - 2u'' + 3u = f, clamped: by Shen's basis with its tailored solver, or by the banded test space."""
    import shenfun as sf

    warnings.simplefilter("ignore", FutureWarning)
    space = sf.FunctionSpace(size, "Chebyshev", bc=(0, 0, 0, 0))
    tests = space.get_testspace("PG") if is_petrov else space
    u, v = sf.TrialFunction(space), sf.TestFunction(tests)
    f = 1.5 - (8 * np.pi**4 + 4 * np.pi**2 + 1.5) * np.cos(2 * np.pi * tests.mesh())
    load = sf.inner(v, sf.Array(tests, buffer=f))
    matrices = sf.inner(v, sf.Dx(u, 0, 4) - 2 * sf.Dx(u, 0, 2) + 3 * u)
    solver = sf.la.Solver(matrices) if is_petrov else sf.chebyshev.la.Biharmonic(*matrices)
    return solver(load, sf.Function(space))


def galerkin_line(setup: Setup, size: int) -> Line:
    points = np.linspace(-1, 1, 101)
    exact = np.sin(np.pi * points) ** 2

    def ours() -> Run:
        report = output(setup, "timings", "galerkin", size)
        return Run(report["seconds"]["least"], error(report["answer"], exact))

    def variant(is_petrov: bool) -> Run:
        seconds, u = timed(partial(shenfun_beam, size, is_petrov))
        return Run(seconds, error(u.eval(points), exact), "Petrov-Galerkin" if is_petrov else "Galerkin")

    def theirs() -> Run:
        return min(map(variant, [False, True]), key=lambda run: (not run.error <= ALLOWED, run.seconds))

    return Line(f"Fourth-order Galerkin, N = {size}", "shenfun", 20, ALLOWED, attempt(ours), attempt(theirs))


def galerkin_lines(setup: Setup) -> list[Line]:
    return [galerkin_line(setup, size) for size in [1024, 16384]]
