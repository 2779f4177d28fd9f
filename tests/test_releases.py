"""Programs written against a release keep working, and what it stored still opens."""

import json
import math
import pickle

import pytest
from releases import reply, surface
from support import ROOT

from singbridge import Factorization, Factorizations, Operator, WeylAlgebra

RELEASES = sorted((ROOT / "tests" / "data").glob("release-*"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def promises(release, kind):
    listed = map(json.loads, (release / "promises.jsonl").read_text().splitlines())
    found = [promise[1:] for promise in listed if promise[0] == kind]
    assert found
    return found


@each_release
def test_names_and_signatures_only_grow(release):
    today = surface()
    for name, promised in promises(release, "surface"):
        assert name in today
        if promised is None:
            continue
        positional = [p for p in promised if p[1] != "KEYWORD_ONLY"]
        assert today[name][: len(positional)] == positional, name
        assert all(parameter in today[name] for parameter in promised), name
        assert all(p[2] is not None for p in today[name] if p not in promised), name


def includes(new, old):
    """Whether a JSON value is the old one, but for added fields."""
    if isinstance(old, dict):
        return all(name in new and includes(new[name], value) for name, value in old.items())
    return new == old


@each_release
def test_json_replies_only_gain_fields(release):
    for arguments, promised in promises(release, "reply"):
        today = reply(arguments)
        assert includes(today, promised), (arguments, today)


@each_release
def test_pickles_open_whole(release):
    objects = pickle.loads((release / "objects.pickle").read_bytes())
    assert [[name, str(item)] for name, item in objects.items()] == promises(release, "text")
    for name, h in objects.items():
        if isinstance(h, Operator):
            one, every = objects[f"{name} one"], objects[f"{name} all"]
            assert (type(one), type(every)) == (Factorization, Factorizations)
            assert h == h.algebra(str(h)) == one.expand()
            assert list(every) == list(h.factorizations())
            assert every.right_divisors() == h.right_divisors()
    rational, solutions = objects["rational"], objects["solutions"]
    assert rational.proved
    assert math.prod(rational.rational_factors) == objects["algebra"]("d^3 - x*d - 2")
    assert (solutions.order, solutions.closed_forms, solutions.complete) == (2, 1, True)
    assert objects["algebra"]("x*d - 2")(solutions[0]) == 0
    assert objects["error"].position == 3


def test_the_factors_of_a_quadratic_keep_their_order():
    h = WeylAlgebra("x")("(x + 2)*(3*x + 1)")
    assert str(h.factor()) == str(h.factorizations()[0]) == "(3*x + 1) * (x + 2)"
