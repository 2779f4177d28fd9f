import shutil
import subprocess
import xml.etree.ElementTree as ET

import pytest
from support import FIELDS, KOEPF, RULES

from singbridge import InputError, ShiftAlgebra, Singular, WeylAlgebra

A = WeylAlgebra("x", "d")


def test_latex():
    h = WeylAlgebra("x1 t", parameters="alpha b_c_d")("x1^2*Dt/2 - 1/(alpha+1)*Dx1 + b_c_d")
    expected = r"-\frac{1}{\alpha + 1} \partial_{x_{1}} + \frac{1}{2} x_{1}^{2} \partial_{t}"
    assert h.format("latex") == expected + r" + b_{\mathit{c\_d}}"
    assert WeylAlgebra("input", "λ")("input*λ").format("latex") == r"\mathit{input} \lambda"
    assert (
        A("2*x*(d+1)").factor()._repr_latex_()
        == r"$\displaystyle 2 \cdot x \cdot \left(d + 1\right)$"
    )
    assert r"\text{and 51 more}" in A("x^4*d^4").factorizations()._repr_latex_()
    assert r"\frac{1}{x}" in A("d^3-x*d-2").rational_factorization()._repr_latex_()
    assert "found 2 of 2" in A("d^2").solutions()._repr_latex_()


def singular_says(script):
    command = [Singular().executable, "-q", "--no-rc"]
    return subprocess.run(command, input=script + "\nquit;", capture_output=True, text=True).stdout


@pytest.mark.parametrize(
    ("rule", "field"),
    [(rule, "Q") for rule in ("weyl2", "shift", "qweyl2", "qshift", "mixed")]
    + [("weyl", field) for field in ("Q(a)", "Q(i)", "GF(7)")],
)
def test_testncfac_accepts_the_singular_script(rule, field):
    algebra = RULES[rule](**FIELDS[field])
    x, *_, d = algebra.gens
    scalar = algebra("1/(a+2)" if field.startswith("Q(") else "2^40/3")
    h = scalar * (d * x + scalar) * (algebra.gens[len(algebra.variables)] + x) * x
    script = h.factorizations().format("singular", None)
    assert singular_says(script).strip() == "1"
    assert singular_says(script.replace("poly h = ", "poly h = 1+0+")).strip() == "0"


def test_names_never_become_code():
    found = WeylAlgebra("quit", "ring")("(ring+quit)*quit").factorizations()
    assert singular_says(found.format("singular")).strip() == "1"
    for style in ("singular", "macaulay2", "sage"):
        comment, *code = found.format(style).splitlines()
        assert "v1 is quit" in comment
        assert "quit" not in "".join(code)


def test_macaulay2_and_sage():
    found = A("x*d").factorizations()
    assert "R = K[x, d, WeylAlgebra => {x => d}];" in found.format("macaulay2")
    assert "g_algebra({d*x: x*d + 1})" in found.format("sage")
    with pytest.raises(InputError, match="Weyl"):
        ShiftAlgebra("n")("Sn").format("macaulay2")
    with pytest.raises(InputError, match="format"):
        found.format("reduce")


def edges_of(dot):
    return [line.split()[0:3:2] for line in dot.splitlines() if " -> " in line]


def test_each_path_in_the_picture_is_a_factorization():
    edges = edges_of(A(KOEPF).factorizations().dot())

    def paths(node):
        return sum(paths(lower) for upper, lower in edges if upper == node) or 1

    assert paths("n0") == 15


def test_a_huge_poset_is_cut_to_whole_paths():
    dot = A("x^10*d^10").factorizations().dot(60)
    assert "of 2,047 right divisors" in dot
    uppers, lowers = map(set, zip(*edges_of(dot)))
    assert len(uppers - lowers) == len(lowers - uppers) == 1
    assert len(uppers) < 90


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_svg():
    found = WeylAlgebra("node", "δ")("node*δ + 1").factorizations()
    texts = [e.text.strip() for e in ET.fromstring(found.svg()).iterfind(".//{*}text")]
    assert sorted(texts) == ["1", "node", "node", "node·δ + 1", "δ"]
    assert found.graph()._repr_svg_() == found.svg()
