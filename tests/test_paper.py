"""The examples and lemmas of Giesbrecht, Heinle and Levandovskyy (ISSAC 2014)."""

import itertools
import math
import subprocess

import pytest
from support import KOEPF, chains

from singbridge import QWeylAlgebra, Singular, WeylAlgebra

A1 = WeylAlgebra("x", "d")
A2 = WeylAlgebra(["x1", "x2"], ["d1", "d2"])
A3 = WeylAlgebra("x1 x2 x3", "d1 d2 d3")
P = A2("θ1*d2 + (θ1+3)*θ2 + x2")
Q = A2("(θ1+4)*x1*d2 + x1 + (θ1+1)*x1*x2")


@pytest.mark.parametrize("method", ["faces", "graded"])
@pytest.mark.parametrize(
    ("h", "count"),
    [
        (A2("(d1+1)^2*(d1+x1*d2)"), 2),
        (P * Q, 3),
        (A3("x1*x2^2*x3^3*d1*d2^2+x2*x3^3*d2"), 60),
        (A2("(x1^2*d1+x1*x2*d2)*(d1*d2+d1^2*d2^2*x1*x2)"), 60),
        (A1(KOEPF), 15),
        (A1("d^3-x*d-2"), 1),
        (A1("x*(d^3-x*d-2)"), 2),
    ],
    ids=["h1", "h2", "h3", "h4", "koepf", "irreducible", "premultiplied"],
)
def test_counts(h, count, method):
    found = h.factorizations(method=method)
    assert found.count == len(chains(found)) == count
    for factorization in found:
        assert factorization.expand() == h
        assert all(factor.is_irreducible() for factor in factorization.factors)


def running_system():
    [system] = [
        system
        for system in (P * Q).graded_systems()
        if system.highest == (A2("θ1*d2"), A2("(θ1+4)*x1*d2"))
        and system.lowest == (A2("x2"), A2("(θ1+1)*x1*x2"))
    ]
    return system


def test_running_example_recovers_the_missing_parts():
    [(p, q)] = running_system().solve()
    assert (p, q) == (P, Q)
    assert q.graded_parts()[-1, 0] == "1"
    assert A2(p.graded_parts()[0, 0]) == A2("(θ1+3)*θ2")


def test_the_equations_and_the_script_are_that_system():
    system = running_system()
    with Singular() as singular:
        [point] = singular.rational_points(system.equations, system.unknowns)
        script = system.singular_script() + "\nquit;"
        command = [singular.executable, "-q", "--no-rc"]
    values = [A2(point[name]) for name in system.unknowns]
    assert system.left[0] + sum(c * e for c, e in zip(values, system.left[1:])) == P
    output = subprocess.run(command, input=script, capture_output=True, text=True).stdout
    assert "?" not in output
    assert output.count("_[") == len(system.unknowns)


@pytest.mark.parametrize("q", ["1", "2", "-1", "q"])
def test_gamma_and_sigma_against_real_products(q):
    algebra = QWeylAlgebra("x", "d", q=q, parameters="q")
    (x, d), theta = algebra.gens, algebra("θ")

    def monomial(z):
        return d**z if z > 0 else x**-z

    for a, b in itertools.product(range(-4, 5), repeat=2):
        [(degree, gamma)] = (monomial(a) * monomial(b)).graded_parts().items()
        assert degree == (a + b,)
        assert algebra(gamma) * monomial(a + b) == monomial(a) * monomial(b)
    assert d * theta == (algebra(q) * theta + 1) * d


def paper_gamma(theta, a, b):
    """The paper's definition of γ."""
    if a * b >= 0:
        return 1
    if a < 0:
        return math.prod(theta - t - max(-a - b, 0) for t in range(min(-a, b)))
    return math.prod(theta + t + max(a + b, 0) for t in range(1, min(a, -b) + 1))


def test_lemmas():
    (x, d), theta = A1.gens, A1("θ")
    for m in range(1, 6):
        assert theta * x**m == x**m * (theta + m)
        assert theta * d**m == d**m * (theta - m)
        assert x**m * d**m == math.prod(theta - j for j in range(m))
    for a, b in itertools.product(range(-4, 5), repeat=2):
        product = math.prod(d**z if z > 0 else x**-z for z in (a, b))
        assert A1(product.graded_parts()[a + b,]) == paper_gamma(theta, a, b)
    assert [k for k in range(-4, 5) if not (theta + k).is_irreducible()] == [0, 1]
