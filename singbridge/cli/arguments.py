"""The options of each command."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence

from .. import __version__
from ..algebra.rules import RULES
from ..api.display import SHOWN, STYLES
from ..methods import METHODS
from ..singular.bridge import ALGORITHMS

ALGEBRA_FIELDS = (
    "algebra",
    "variables",
    "operators",
    "q",
    "parameters",
    "minimal_polynomial",
    "characteristic",
)


def _at_least(least: int, kind: Callable[[str], float]) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not least <= (value := kind(text)) < float("inf"):
            raise argparse.ArgumentTypeError(f"must be {least} or more")
        return value

    return number


def _algebra_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the algebra (inferred from the names where not given)")
    add = group.add_argument
    add("--algebra", metavar="RULE", help=f"{', '.join(RULES)}; or one for each pair, with commas")
    add("--variables", metavar="x1,x2")
    add("--operators", metavar="d1,d2", help="paired with the variables by position")
    add("--q", metavar="Q", help="a number or a name; or one for each pair, with commas")
    add("--parameters", metavar="a,c", help="work over Q(a, c)")
    add("--minimal-polynomial", metavar="POLY", help="work over a number field, as with 'i^2+1'")
    add("--characteristic", metavar="P", type=int, default=0, help="work over GF(P)")


def _singular_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--singular", metavar="PATH", help="the Singular executable")
    parser.add_argument("--groebner", choices=ALGORITHMS, default=ALGORITHMS[0])


def _amount_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    add("--one", action="store_true", help="find one factorization, without counting them all")
    add("--all", action="store_true", help="list every factorization")
    add("--count", action="store_true", help="give only the number of factorizations")
    add("--limit", metavar="N", type=_at_least(0, int), help=f"list the first N (default {SHOWN})")
    parser.add_argument("--rational", action="store_true", help="one factorization over K(x)")


def parse_arguments(arguments: Sequence[str]) -> argparse.Namespace:
    """Parse the command line, or exit with status 2."""
    parser = argparse.ArgumentParser(
        prog="singbridge",
        description="Factor linear differential, recurrence and q-difference operators, exactly.",
    )
    parser.add_argument("--version", action="version", version=f"singbridge {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(
        name: str, summary: str, formats: Sequence[str] = (), timeout: float | None = None
    ) -> argparse.ArgumentParser:
        # Without abbreviations, a new option cannot break a script.
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        _singular_options(sub)
        if name == "doctor":
            return sub
        if name != "batch":
            sub.add_argument("expression", help="an operator or equation; - reads standard input")
        if formats:
            sub.add_argument("--format", choices=formats, default="text")
        limit = f"time limit in seconds (default {timeout or 'none'})"
        sub.add_argument(
            "--timeout", metavar="S", type=_at_least(0, float), default=timeout, help=limit
        )
        _algebra_options(sub)
        return sub

    factor = command("factor", "factor an operator", ("json", *STYLES))
    _amount_options(factor)
    factor.add_argument(
        "--premultiplier", metavar="POLY", help="over K(x), with this premultiplier"
    )
    factor.add_argument(
        "--graph", metavar="FILE", help="draw the divisors: .svg, .png, .pdf or .dot"
    )
    explain = command("explain", "show the graded parts, splits, systems and Singular code")
    explain.add_argument(
        "--rational", action="store_true", help="show why each factor over K(x) is irreducible"
    )
    batch = command("batch", "factor one operator a line, into JSON Lines", timeout=300)
    _amount_options(batch)
    batch.add_argument("file", nargs="?", default="-", help="the input (default: standard input)")
    batch.add_argument(
        "-o", "--output", metavar="OUT", help="the output (default: standard output)"
    )
    batch.add_argument("--jobs", metavar="N", type=_at_least(1, int), help="operators at a time")
    batch.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    existing = batch.add_mutually_exclusive_group()
    existing.add_argument("--resume", action="store_true", help="add the lines that OUT lacks")
    existing.add_argument("--overwrite", action="store_true", help="replace an existing OUT")
    for sub in (factor, explain, batch):
        sub.add_argument(
            "--method", choices=METHODS, default=METHODS[0], help="graded: the paper's"
        )
    command(
        "solve", "solve an equation in one variable from its factors", ("text", "json", "latex")
    )
    command("crosscheck", "compare with Singular's ncfactor.lib", ("text", "json"), timeout=60)
    check = command("check", "check a claimed factorization", ("text", "json"))
    check.add_argument("factors", nargs="+", help="the claimed factors, from left to right")
    command("doctor", "say which Singular is used, and test it")
    return parser.parse_args([_shield(argument) for argument in arguments])


def _shield(argument: str) -> str:
    """Keep argparse from taking -x*Dx or -1/2 for an option."""
    is_option = argument.startswith("--") or argument in ("-", "-h", "-o")
    return " " + argument if argument.startswith("-") and not is_option else argument
