"""Equilibria, bifurcations and fates by plain numerics. Nothing here comes from popmodels."""

from functools import cached_property
from itertools import product

import numpy as np
import sympy as sp
from scipy.integrate import odeint, solve_ivp

x, y, p = sp.symbols("x y p")
SIZES = np.geomspace(0.02, 30, 9)
LARGEST = 1e3  # a root beyond this is left to the package
ROUNDING = 1e-14  # what is left of a rate at a multiple root, where no change explains it
CLEAR = 1e-5  # a trace, determinant or discriminant below this decides nothing here


class Judge:
    """One case, with its varied parameter as p."""

    def __init__(self, case):
        names = {name: sp.Rational(v) for name, v in case.values.items()}
        names |= {name: sp.N(v) for name, v in names.items() if v.q > 10**3}  # powers would be huge
        names |= {case.varied[0]: p, "x": x, "y": y}
        sides = (line.split("=")[1].replace("^", "**") for line in case.text.split(";"))
        self.rates = sp.Matrix([sp.parse_expr(side, names) for side in sides])
        self.value, self.range = (
            float(case.values[case.varied[0]]),
            np.array(case.varied[1:], float),
        )
        self.jacobian = self.rates.jacobian([x, y])
        self.field, self.slopes = compiled(self.rates), compiled(self.jacobian)

    @cached_property
    def systems(self):
        """Each species is absent, or else its rate per head is zero."""
        choices = ([s, rate / s] for s, rate in zip((x, y), self.rates))
        return list(product(*choices))

    def matrix(self, place):
        return self.slopes(*place).reshape(2, 2)

    def at_rest(self, place):
        return np.abs(self.field(*place)).max() < 1e-8 * (1 + np.abs(place[:2]).max()) ** 3

    def exists(self, place, error=1e-7):
        """Whether each rate is zero, or as near to it as a relative `error` in `place` explains."""
        here = self.field(*place)
        nudged = (place * (1 + side * error * e) for e in np.eye(3) for side in (1, -1))
        changes = np.nan_to_num([abs(self.field(*beside) - here) for beside in nudged])
        return (abs(here) <= changes.sum(axis=0) + ROUNDING).all()

    def equilibria(self):
        """Those that are feasible and simple, as (x, y, p)."""
        seeds = np.array(list(product(SIZES, SIZES, [self.value])))
        found = (r for pair in self.systems for r in roots([*pair, p - self.value], seeds))
        return [r for r in found if self.at_rest(r) and self.kind(r)]

    def kind(self, place):
        """The kind and stability, if the linearization clearly gives them."""
        trace, det = np.trace(matrix := self.matrix(place)), determinant(matrix.ravel())
        if det < -CLEAR:
            return "saddle", "unstable"
        if min(det, abs(trace), abs(trace**2 - 4 * det)) > CLEAR:
            kind = "focus" if np.linalg.eigvals(matrix)[0].imag else "node"
            return kind, "unstable" if trace > 0 else "asymptotically stable"
        return None

    def bifurcations(self):
        """Each (kind, (x, y, p)) in the range that is feasible and clearly generic."""
        values, found = np.geomspace(*self.range, 6), []
        seeds = np.array(list(product(SIZES[::2], SIZES[::2], values)))
        tests = self.jacobian.trace(), determinant(self.jacobian)
        for pair, test in product(self.systems, tests):
            for place in roots([*pair, test], seeds):
                inside = self.range[0] * 1.001 < place[2] < self.range[1] * 0.999
                if inside and self.at_rest(place) and (kind := self.change(place)):
                    found.append((kind, place))
        return found

    @cached_property
    def push(self):
        return compiled(self.rates.diff(p))

    def change(self, place):
        """The kind of bifurcation that the eigenvalues at a point allow, if just one."""
        trace, det = np.trace(matrix := self.matrix(place)), determinant(matrix.ravel())
        size = np.abs(matrix).max()
        if abs(trace) < CLEAR * size and det > CLEAR:
            return "hopf"
        if abs(det) < CLEAR * size**2 and abs(trace) > 100 * CLEAR:
            # At a fold, the parameter pushes the rates out of the Jacobian's range.
            across = np.linalg.svd(matrix)[0][:, 1] @ self.push(*place)
            return "fold" if abs(across) > 1e-7 else "transcritical"
        return None

    def direction(self, place):
        """Of a Hopf point, by whether a small orbit shrinks over a lap. None if it is unclear."""
        period = 2 * np.pi / np.sqrt(determinant(self.slopes(*place)))
        side = np.sign(self.matrix(place)[1, 0])

        def across(_, z):
            return (z[1] - place[1]) * side

        across.direction, gains = 1, []
        for offset in np.array([0.005, 0.01]) * place[0]:
            start = place[0] + offset, place[1]
            options = {"events": across, "rtol": 1e-12, "atol": 1e-14, "method": "DOP853"}
            orbit = solve_ivp(
                lambda _, z: self.field(*z, place[2]), (0, 1.5 * period), start, **options
            )
            laps = orbit.y_events[0][orbit.t_events[0] > period / 2]
            gains.append((laps[0, 0] - start[0]) / offset if len(laps) else np.nan)
        if abs(gains[0]) > 1e-8 and 3 < gains[1] / gains[0] < 5:  # as the offset's square
            return "subcritical" if gains[0] > 0 else "supercritical"
        return None

    def follow(self, start, times, longest_step=0):
        """Populations at those times. Logarithms keep a dip from passing zero, unless it may."""
        on_axes = self.field(1e-30, 1, self.value)[0], self.field(1, 1e-30, self.value)[1]
        logs = np.abs(on_axes) < 1e-9

        def field(u, _):
            z = np.where(logs, np.exp(np.clip(u, -300, 50)), u)
            return self.field(*z, self.value) / np.where(logs, z, 1)

        first = np.where(logs, np.log(start), start)
        path = odeint(field, first, times, rtol=1e-10, atol=1e-10, mxstep=10**6, hmax=longest_step)
        return np.where(logs, np.exp(path), path)


def determinant(m):
    return m[0] * m[3] - m[1] * m[2]


def compiled(exprs):
    function = sp.lambdify((x, y, p), list(exprs), cse=True, docstring_limit=0)

    def evaluate(*place):
        values = function(*np.array(place, float))
        return np.array(np.broadcast_arrays(*values) if np.ndim(place[0]) else values, float)

    return evaluate


def roots(equations, seeds):
    """The distinct feasible simple roots that Newton's method reaches, with numerical slopes."""
    function, z = compiled([*equations, x]), seeds.T.copy()
    for axis, species in enumerate((x, y)):
        z[axis] *= equations[axis] != species
    for _ in range(40):
        here, nudges = function(*z)[:3], 1e-7 * (np.abs(z) + 1e-3)
        moved = [(function(*(z + nudges * e[:, None]))[:3] - here) for e in np.eye(3)]
        slopes = (np.array(moved) / nudges[:, None]).T
        usable = np.abs(np.linalg.det(slopes)) > 1e-9
        usable &= np.isfinite(slopes).all(axis=(1, 2))
        step = np.linalg.solve(slopes[usable], here.T[usable, :, None])[..., 0].T
        z = z[:, usable] - step
    z = z.T[(np.abs(step) < 1e-10 * (np.abs(z) + 1e-3)).all(axis=0)]
    z = np.where(np.abs(z) < 1e-11, 0, z)
    z = z[((z >= 0) & (z < LARGEST)).all(axis=1)]
    return z[np.unique(z.round(6), axis=0, return_index=True)[1]]
