"""Floating-point stand-ins for the prover. Nothing here imports SymPy, Z3 or popmodels."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, product
from types import SimpleNamespace

import numpy as np
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.optimize import root

NAMES = "a1 a2 a11 a12 a21 a22 u10 u20 r1 r2 K1 K2 beta x y".split()  # noqa: SIM905
FIRST, SECOND, LEAD = (1, 0), (0, 1), (1, -1)


def always(_):
    return True


@dataclass(frozen=True)
class Check:
    """`test` says whether a claim is true at one set of values, and `condition` when it should be.

    `tie` moves the values onto a boundary that random ones would never hit.
    """

    test: Callable
    given: Callable = always
    condition: Callable | None = None
    tie: Callable | None = None

    def samples(self):
        rng, found = np.random.default_rng(1), []
        while len(found) < (60 if self.condition and not self.tie else 12):
            p = SimpleNamespace(**dict(zip(NAMES, np.exp(rng.uniform(-1.3, 1.3, len(NAMES))))))
            if self.tie and len(found) % 3 == 0:
                vars(p).update(self.tie(p))
            found += [p] if self.given(p) else []
        return found


def close(a, b, tolerance=1e-7):
    return bool(np.allclose(a, b, rtol=tolerance, atol=tolerance))


def jacobian(rates, point):
    """By complex steps, which are exact to rounding."""
    steps = np.array(point, complex) + 1e-30j * np.eye(2)
    return np.transpose([np.imag(rates(*step)) for step in steps]) / 1e-30


def rest_points(rates):
    """The non-negative roots that a search from a grid finds."""
    found = []
    for seed in product([0, 0.1, 0.5, 2, 10, 60], repeat=2):
        point = root(lambda n: rates(*n), seed, jac=lambda n: jacobian(rates, n), tol=1e-13).x
        if close(rates(*point), 0, 1e-9) and min(point) > -1e-9:
            found += [] if any(close(point, other, 1e-5) for other in found) else [point]
    return found


def are_the_rest_points(points, rates):
    found, listed = rest_points(rates), [point for point in points if min(point) >= 0]
    return len(found) == len(listed) and all(any(close(p, q) for q in found) for p in listed)


def end(rates, start, horizon):
    """The populations at the horizon, or on passing 1e7."""

    def escaped(_, z):
        return max(z) - np.log(1e7)

    def per_capita(_, z):
        n = np.exp(np.clip(z, -300, 100))
        return np.divide(rates(*n), n)

    escaped.terminal = True
    found = solve_ivp(
        per_capita, (0, horizon), np.log(start), "LSODA", events=escaped, rtol=1e-8, atol=1e-9
    )
    assert found.success
    return np.exp(found.y[:, -1])


class Near:
    """The linearization of `rates` at `point`, from the start (u10, u20)."""

    def __init__(self, rates, point, p):
        self.rates, self.point, self.start = rates, np.array(point), np.array([p.u10, p.u20])
        self.matrix = jacobian(rates, point)
        self.values = np.sort(np.linalg.eigvals(self.matrix).real)
        self.stable, self.unstable = self.values[1] < 0, self.values[1] > 0
        self.saddle = self.values[0] < 0 < self.values[1]

    def expands_to(self, printed):
        return close(printed(*self.start), self.rates(*self.point + self.start))

    def has_eigenvalues(self, *printed):
        return close(sorted(printed), self.values)

    def has_eigenvector(self, vector, near):
        value = self.values[np.abs(self.values - near).argmin()]
        return close(self.matrix @ vector, value * np.array(vector))

    @cached_property
    def path(self):
        times = np.linspace(0, 1 / np.abs(self.values).max(), 4)
        options = {"t_eval": times, "rtol": 1e-11, "atol": 1e-13, "method": "DOP853"}
        return times, solve_ivp(
            lambda _, u: self.matrix @ u, times[[0, -1]], self.start, **options
        ).y

    def is_solved_by(self, printed):
        times, u = self.path
        return close(printed(times), u)

    def has_orbits(self, logarithm):
        """The logarithm of the orbit's constant keeps its value, and differs on another orbit."""
        u = self.path[1]
        along = logarithm(*u)
        return close(along, along[0], 1e-6) and not close(logarithm(u[0, 0] + 1, u[1, 0]), along[0])

    def direction(self, times):
        shifted = self.matrix - self.values[1] * np.eye(2)
        return expm(np.multiply.outer(times, shifted)) @ self.start

    def signs(self, weights):
        """The signs that a combination takes as time passes, such as "+-"."""
        times = np.append(0, np.geomspace(1e-3, 30, 40)) / max(np.ptp(self.values), 1e-3)
        return "".join(
            "+" if s > 0 else "-" for s, _ in groupby(np.sign(self.direction(times) @ weights))
        )

    def is_zero_at(self, weights, time):
        return bool(np.isfinite(time)) and close(
            np.dot(u := self.direction(time), weights) / max(abs(u)), 0
        )

    def crosses(self, signs, time, weights=LEAD):
        return self.signs(weights) == signs and time > 0 and self.is_zero_at(weights, time)

    def late(self, index):
        """One perturbation after fifty of the slowest time scale."""
        time = min(50 / np.abs(self.values).min(), 300 / max(self.values[1], 1e-9))
        decoupled = self.matrix[index, 1 - index] == 0  # spare it the other's rounding errors
        if decoupled:
            return self.start[index] * np.exp(50 * np.sign(self.matrix[index, index]))
        return (expm(self.matrix * time) @ self.start)[index]

    def grows(self, index):
        return self.late(index) > 1e9

    def vanishes(self, index):
        return abs(self.late(index)) < 1e-9


def uncoupled(prefix, near, s1, s2):
    """What three papers print at the origin, where the rates are s1 a1 and s2 a2."""
    checks = {
        "linearization": lambda p: close(near(p).matrix, np.diag([s1 * p.a1, s2 * p.a2])),
        "eigenvalues": lambda p: near(p).has_eigenvalues(s1 * p.a1, s2 * p.a2),
        "stable" if s1 < 0 else "unstable": lambda p: (
            near(p).stable if s1 < 0 else near(p).unstable
        ),
        "solution": lambda p: near(p).is_solved_by(
            lambda t: [p.u10 * np.exp(s1 * p.a1 * t), p.u20 * np.exp(s2 * p.a2 * t)]
        ),
        "orbits": lambda p: near(p).has_orbits(
            lambda u1, u2: s2 * p.a2 * np.log(u1 / p.u10) - s1 * p.a1 * np.log(u2 / p.u20)
        ),
    }
    return {f"{prefix}.{name}": Check(test) for name, test in checks.items()}


def lead(near, signs, time=None, a=None, u=None):
    """u1 − u2 has these signs, changing at `time`, if a1 − a2 and u10 − u20 have signs a and u."""
    return Check(
        lambda p: near(p).crosses(signs, time(p)) if time else near(p).signs(LEAD) == signs,
        lambda p: (not a or a * (p.a1 - p.a2) > 0) and (not u or u * (p.u10 - p.u20) > 0),
    )
