"""Kamrujjaman & Niger."""

from types import SimpleNamespace

import numpy as np

from .numerics import Check, Near, are_the_rest_points, close, end, jacobian


def model(p):
    return lambda u, w: [
        p.r1 * u * (1 - (u + w) / p.K1),
        p.r2 * w * (1 - (u + w) / p.K2) / (1 + p.beta * (u + w) / p.K2),
    ]


def changed(p, **values):
    return SimpleNamespace(**vars(p) | values)


def origin(p):
    return Near(model(p), (0, 0), p)


def only_u(p):
    return Near(model(p), (p.K1, 0), p)


def only_w(p):
    return Near(model(p), (0, p.K2), p)


def partial(index, printed):
    return Check(lambda p: close(jacobian(model(p), (p.x, p.y))[index], printed(p, p.x, p.y)))


def h_w(p, u, w):
    top = p.K2**2 - p.K2 * u - 2 * p.K2 * w + p.beta * (u * p.K2 - 2 * u * w - u**2 - w**2)
    return p.r2 * top / (p.K2 + p.beta * u + p.beta * w) ** 2


def rearranged(p):
    u, w = p.x, p.y
    f = p.r1 / p.K1 * (u * p.K1 - u**2 - u * w)
    return close(model(p)(u, w), [f, p.r2 * (p.K2 * w - u * w - w**2) / (p.K2 + p.beta * (u + w))])


def at_K2(p, rate):
    return [[rate * (p.K1 - p.K2) / p.K1, 0], [-p.r2 / (1 + p.beta)] * 2]


def at_K1(p):
    return [[-p.r1, -p.r1], [0, p.r2 * (p.K2 - p.K1) / (p.K2 + p.beta * p.K1)]]


def example(near, beta, K1, K2):
    return lambda test: Check(lambda p: test(near(changed(p, r1=3, r2=5, beta=beta, K1=K1, K2=K2))))


def limit(p):
    return end(model(p), (p.x, p.y), 1e5)


def figure4(p, K1):
    return limit(changed(p, beta=0.5, r1=1, r2=1, K1=K1, K2=2, x=2, y=2))


def rates_decide(p):
    survivors = {
        tuple(limit(changed(p, r1=r, r2=s, beta=b)) > 1e-6) for r, s, b in np.eye(3) * 20 + 0.2
    }
    return len(survivors) > 1


w1, w2 = example(only_w, 2, 4, 3), example(only_w, 2, 3, 4)
u1, u2 = example(only_u, 3, 3, 4), example(only_u, 3, 4, 3)
CHECKS = {
    "abstract.exclusion": Check(
        lambda p: close(limit(p), (p.K1, 0) if p.K1 > p.K2 else (0, p.K2), 1e-5)
    ),
    "equilibria": Check(
        lambda p: are_the_rest_points([(0, 0), (p.K1, 0), (0, p.K2)], model(p)),
        condition=lambda p: p.K1 != p.K2,
        tie=lambda p: {"K1": p.K2},
    ),
    "rearranged": Check(rearranged),
    "partial.f_u": partial((0, 0), lambda p, u, w: p.r1 / p.K1 * (p.K1 - 2 * u - w)),
    "partial.f_w": partial((0, 1), lambda p, u, w: p.r1 / p.K1 * u),
    "partial.h_u": partial(
        (1, 0), lambda p, u, w: -p.r2 * p.K2 * w * (1 + p.beta) / (p.K2 + p.beta * (u + w)) ** 2
    ),
    "partial.h_w": partial((1, 1), h_w),
    "origin.matrix": Check(lambda p: close(origin(p).matrix, np.diag([p.r1, p.r2]))),
    "origin.repeller": Check(lambda p: origin(p).has_eigenvalues(p.r1, p.r2)),
    "origin.example": Check(
        lambda p: close(origin(changed(p, r1=10, r2=5)).matrix, np.diag([10, 5]))
    ),
    "K2.linear-system": Check(lambda p: close(only_w(p).matrix, at_K2(p, p.r1))),
    "K2.matrix": Check(lambda p: close(only_w(p).matrix, at_K2(p, p.r2))),
    "K2.eigenvalues": Check(lambda p: only_w(p).has_eigenvalues(*np.diag(at_K2(p, p.r1)))),
    "K2.example1.eigenvalues": w1(lambda n: n.has_eigenvalues(-5 / 3, 3 / 4)),
    "K2.example1.eigenvectors": w1(
        lambda n: n.has_eigenvector([0, 1], -5 / 3) and n.has_eigenvector([-29 / 20, 1], 3 / 4)
    ),
    "K2.example1.saddle": w1(lambda n: n.saddle),
    "K2.example2.eigenvalues": w2(lambda n: n.has_eigenvalues(-5 / 3, -1)),
    "K2.example2.eigenvectors": w2(
        lambda n: n.has_eigenvector([0, 1], -5 / 3) and n.has_eigenvector([-2 / 5, 1], -1)
    ),
    "K2.example2.stable": w2(lambda n: n.stable),
    "K1.linear-system": Check(lambda p: close(only_u(p).matrix, at_K1(p))),
    "K1.matrix": Check(lambda p: close(only_u(p).matrix, at_K1(p))),
    "K1.eigenvalues": Check(lambda p: only_u(p).has_eigenvalues(*np.diag(at_K1(p)))),
    "K1.example1.eigenvalues": u1(lambda n: n.has_eigenvalues(-3, 5 / 3)),
    "K1.example1.eigenvector1": u1(lambda n: n.has_eigenvector([0, 1], -3)),
    "K1.example1.eigenvector2": u1(lambda n: n.has_eigenvector([-29 / 44, 1], 5 / 3)),
    "K1.example1.saddle": u1(lambda n: n.saddle),
    "K1.example2.eigenvalues": u2(lambda n: n.has_eigenvalues(-3, 5 / 3)),
    "K1.example2.eigenvector1": u2(lambda n: n.has_eigenvector([0, 1], -3)),
    "K1.example2.eigenvector2": u2(lambda n: n.has_eigenvector([-29 / 34, 1], 5 / 3)),
    "K1.example2.stable": u2(lambda n: n.stable),
    "fig4.left": Check(lambda p: close(figure4(p, 3), (3, 0), 1e-5)),
    "fig4.right": Check(lambda p: min(figure4(p, 2)) > 0.1),
    "conclusion.coexistence": Check(lambda p: min(limit(changed(p, K1=p.K2))) > 1e-12),
    "conclusion.rates-decide": Check(rates_decide),
}
