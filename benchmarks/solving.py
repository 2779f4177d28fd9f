"""Second-order equations, beside the recorded results of others: python -m benchmarks.solving FILE.

Each line of FILE has `coefficients` of y, y′ and y″, `right_side`, `parameters`, and what `maxima`
and `sympy` found.
"""

import collections
import sys
import time

import sympy

import singbridge

from .cases import corpus_cases

LIMIT = 5
SPECIAL = (sympy.hyper, sympy.meijerg, sympy.besselj, sympy.besseli, sympy.airyai)


def equation_of(case):
    return "({2})*y'' + ({1})*y' + ({0})*y = {3}".format(*case["coefficients"], case["right_side"])


def kind_of(case):
    try:
        found = singbridge.solve(
            equation_of(case), variables="x", parameters=case["parameters"], timeout=LIMIT
        )
    except singbridge.TimeLimitError:
        return "none"
    if not found.complete:
        return "none"
    if found.solution.has(sympy.Integral):
        return "integral"
    return "special" if found.solution.has(*SPECIAL) else "closed"


def main(path):
    cases, kinds, times = corpus_cases(path), collections.Counter(), []
    for case in cases:
        start = time.perf_counter()
        kinds[kind := kind_of(case)] += 1
        times.append((time.perf_counter() - start, case["id"]))
        if kind == "none":
            print(f"{case['id']} is not solved; Maxima: {case['maxima']}")
    print("singbridge", dict(kinds))
    print("Maxima", dict(collections.Counter(case["maxima"] for case in cases)))
    print("dsolve", sum(case["sympy"] for case in cases), "of", len(cases))
    times.sort()
    print(f"median {times[len(times) // 2][0]:.2f} s; slowest {times[-1][1]}, {times[-1][0]:.2f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
