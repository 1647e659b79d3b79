"""Two time-dependent problems beside Chebyshev collocation with SciPy's `solve_ivp`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .table import Failure, Line, Run, Setup, attempt
from .timing import Array, cheapest, error, solved

DIGITS = 8
ALLOWED = 10.0**-DIGITS
TIMES = np.linspace(0.25, 1, 4)
VISCOSITY = 0.01
REACH = 16
TOLERANCES = [1e-5, 3e-6, 1e-6, 3e-7, 1e-7, 3e-8, 1e-8, 3e-9, 1e-9, 3e-10, 1e-10, 3e-11, 1e-11]


@dataclass(frozen=True)
class Problem:
    """u_t = -advection u u_x + a linear term, with u = 0 at the ends of [-reach, reach]."""

    name: str
    text: str
    reach: float
    advection: float
    initial: Callable[[Array], Array]
    # From the nodes and their differentiation matrix on [-1, 1], the matrices of u_x and the linear term.
    operators: Callable[[Array, Array], tuple[Array, Array]]
    # The factor that the interpolant on the nodes is multiplied by to meet a further condition.
    factor: Callable[[Array], Array]
    exact: Callable[[Array, float], Array]
    points: Array
    sizes: range


def burgers_exact(x: Array, t: float) -> Array:
    """The Cole-Hopf integrals, by the trapezoidal rule."""
    shift = np.linspace(-4, 4, 8001)
    y = x[:, None] - shift
    exponent = -np.cos(np.pi * y) / (2 * np.pi * VISCOSITY) - shift**2 / (4 * VISCOSITY * t)
    weight = np.exp(exponent - exponent.max(axis=1, keepdims=True))
    return np.asarray(-(np.sin(np.pi * y) * weight).sum(axis=1) / weight.sum(axis=1))


def soliton(x: Array, t: float) -> Array:
    return np.asarray(2 / np.cosh(x - 4 * t + 2) ** 2)


def kdv_operators(nodes: Array, d: Array) -> tuple[Array, Array]:
    """With u = (1 - x) q and q = 0 at both ends, the slope vanishes on the right."""
    gap, second = (1 - nodes)[1:-1], d @ d
    third = (gap[:, None] * (second @ d)[1:-1, 1:-1] - 3 * second[1:-1, 1:-1]) / gap
    return d[1:-1, 1:-1] / REACH, -third / REACH**3


PROBLEMS = [
    Problem(
        "Viscous Burgers",
        f"u_t + u*u_x = {VISCOSITY}*u_xx; x in [-1, 1]; t in [0, 1]; u(x, 0) = -sin(pi*x); u(-1, t) = 0; u(1, t) = 0",
        1,
        1,
        lambda x: -np.sin(np.pi * x),
        lambda _, d: (d[1:-1, 1:-1], VISCOSITY * (d @ d)[1:-1, 1:-1]),
        np.ones_like,
        burgers_exact,
        np.linspace(-1, 1, 81) ** 3,
        range(544, 833, 32),
    ),
    Problem(
        "KdV soliton",
        f"u_t + 6*u*u_x + u_xxx = 0; x in [-{REACH}, {REACH}]; t in [0, 1]; u(x, 0) = 2*sech(x + 2)^2; "
        f"u(-{REACH}, t) = 0; u({REACH}, t) = 0; u_x({REACH}, t) = 0",
        REACH,
        6,
        partial(soliton, t=0),
        kdv_operators,
        lambda x: 1 - x,
        soliton,
        np.linspace(-REACH, REACH, 129),
        range(208, 385, 16),
    ),
]


def collocate(problem: Problem, size: int, method: str, tolerance: float) -> tuple[Array, Array]:
    """The nodes in [-1, 1], and the solution at the inner ones at each of the times."""
    from scipy.integrate import solve_ivp

    nodes = np.cos(np.pi * np.arange(size + 1) / size)
    signs = np.r_[2, np.ones(size - 1), 2] * (-1) ** np.arange(size + 1)
    d = np.outer(signs, 1 / signs) / (nodes[:, None] - nodes + np.eye(size + 1))
    slope, linear = problem.operators(nodes, d - np.diag(d.sum(axis=1)))
    slope, linear = -problem.advection * slope, np.ascontiguousarray(linear)
    result = solve_ivp(
        lambda _, u: u * (slope @ u) + linear @ u,
        (0, TIMES[-1]),
        problem.initial(problem.reach * nodes[1:-1]),
        method,
        TIMES,
        jac=lambda _, u: u[:, None] * slope + np.diag(slope @ u) + linear,
        rtol=tolerance,
        atol=tolerance,
    )
    if not result.success:
        raise RuntimeError(result.message)
    return nodes, result.y


def theirs(problem: Problem, exact: Array) -> Run:
    """The least degree that suffices, then the fastest stiff integrator at its loosest sufficient tolerance."""
    from scipy.interpolate import BarycentricInterpolator

    def error_of(result: tuple[Array, Array]) -> float:
        nodes, inner = result
        values = np.pad(inner / problem.factor(nodes[1:-1])[:, None], [(1, 1), (0, 0)])
        points = problem.points / problem.reach
        return error(BarycentricInterpolator(nodes, values)(points) * problem.factor(points)[:, None], exact)

    # Half the error is left for the steps in time.
    size = next((n for n in problem.sizes if error_of(collocate(problem, n, "Radau", 1e-9)) < ALLOWED / 2), None)
    if size is None:
        raise RuntimeError(f"no degree up to {problem.sizes[-1]} is enough")

    def by(method: str) -> Run:
        settings = [
            (f"N = {size}, {method}, {t:.0e}", partial(collocate, problem, size, method, t)) for t in TOLERANCES
        ]
        return cheapest(settings, error_of, ALLOWED)

    runs = [attempt(partial(by, method)) for method in ["Radau", "BDF", "LSODA"]]
    if all(isinstance(run, Failure) for run in runs):
        raise RuntimeError(str(runs[0]))
    return min((run for run in runs if isinstance(run, Run)), key=lambda run: run.seconds)


def line(setup: Setup, problem: Problem) -> Line:
    exact = np.column_stack([problem.exact(problem.points, t) for t in TIMES])
    ours = attempt(lambda: solved(setup, problem.text, DIGITS, {"x": problem.points, "t": TIMES}, exact))
    return Line(problem.name, "SciPy solve_ivp", 20, ALLOWED, ours, attempt(lambda: theirs(problem, exact)))


def lines(setup: Setup) -> list[Line]:
    return [line(setup, problem) for problem in PROBLEMS]
