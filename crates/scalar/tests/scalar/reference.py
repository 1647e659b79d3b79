"""Prints reference.txt: special-function values from mpmath, the tests' independent oracle."""

import mpmath  # type: ignore[import-untyped]

mpmath.mp.dps = 400
GAMMA = [2.0**-40, 0.5, 1 + 2.0**-45, 1.4616321449683622, 2 - 2.0**-30, 7.0, 33.3, 170.5, -0.25, -7.75]
ERF = [2.0**-70, -0.3, 1.0, 3.5, 6.25, 9.75, 12.0, 15.5, 24.0]
CASES = {
    "gamma": (mpmath.gamma, [(x,) for x in GAMMA]),
    "ln_gamma": (lambda x: mpmath.log(abs(mpmath.gamma(x))), [(x,) for x in [*GAMMA, 1e15]]),
    "digamma": (mpmath.digamma, [(x,) for x in GAMMA]),
    "erf": (mpmath.erf, [(x,) for x in ERF]),
    "erfc": (mpmath.erfc, [(x,) for x in ERF]),
    "beta": (mpmath.beta, [(0.5, 0.25), (200.0, 201.0), (1e15, 0.5), (-1.5, 4.25)]),
}
for name, (function, cases) in CASES.items():
    for arguments in cases:
        print(name, mpmath.nstr(function(*map(mpmath.mpf, arguments)), 320), *arguments)
