"""How far calls overrun `timeout=`, under a 2 GB cap: python -m benchmarks.overrun [FOLDER].

It runs the hopeless operators below and, given a folder, every case in its JSON Lines files.
"""

import contextlib
import io
import json
import multiprocessing
import resource
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

import singbridge
from singbridge.cli.arguments import ALGEBRA_FIELDS, parse_arguments

from .solving import equation_of

LIMIT = 2
CALLS = ("factorizations", "factor", "rational_factorization", "solutions")
HOPELESS = [
    "x1^100*x2^100*x3^100*x4^100*d1^100*d2^100*d3^100*d4^100+1",
    "x1^40*x2^40*x3^40*d1^40*d2^40*d3^40+x1",
    "x^5000*Dx^5000+1",
    "x^9000*Dx+Dx^9000",
    "n^9000*Sn^2+Sn+n^8000",
    "Sn^5000+n",
    "(n+100000)*Sn-n",
    "(x+Dx+1)^150",
    "(x+y+Dx+Dy+1)^25",
    "(a*x+b*Dx+c)^25",
    "(7^100000*x+Dx+1)^3",
    "(x^3000+7^1000*x+1)*Dx^2+x^2999*Dx+1",
    "(x+1)^3000*Dx^2+(x+2)^2000*Dx+1",
    "x*Dx^2+(1-x)*Dx+9000",
    "x^2*Dx^2+x*Dx+x^2-(100001/2)^2",
    "(Dx+x+a^40000)^2+b",
    "1/(a+b+c+1)^20*Dx^2+1/(a-b+c+2)^20*Dx+x",
    "(x^60+x+1)^3*Dx^6+x*Dx+1",
    "Dx^200+x^3*Dx^7+x",
    "y'' + y = (x + sin(x) + exp(x))^60",
    "y^(40) + y' + y = 1/x, y(0) = 1",
    "(n-15000)*a(n+2) = a(n+1) + n*a(n), a(0) = 1, a(1) = b",
    "(x*Dx)^60-x*(x*Dx+1/2)^60",
    "Dx^500-Dy^500+x*Dz^499+Dx",
    "(x+y+Dx+Dy)^20+a*(b*x+(b+c)*Dx+y)",
]
HOPELESS_IN_OTHER_ALGEBRAS = {
    "x^5000*Sx^5000+x^2500*Sx^2500+1": {"algebra": "qshift", "q": "3/5"},
    "(x+i*Dx+1)^80": {"minimal_polynomial": "i^2+1"},
    "x^3000*Dx^3000+x": {"characteristic": 32003},
    "x^1100*y^1100+1": {"generators": "x y", "relations": ["y*x = 3*x*y"]},
    "y^300*x^2+1": {"generators": "x y", "relations": ["y*x = x*y + x^2"]},
}


def cases(folder):
    for text in HOPELESS:
        yield text, text, {}
    for text, fields in HOPELESS_IN_OTHER_ALGEBRAS.items():
        yield text, text, fields
    for path in sorted(Path(folder).glob("*.jsonl")) if folder else ():
        for case in map(json.loads, path.read_text().splitlines()):
            text = case.get("input") or case.get("equation")
            if "coefficients" in case:
                text = equation_of(case)
            fields = {name: case[name] for name in (*ALGEBRA_FIELDS,) if name in case}
            if "args" in case:
                with contextlib.suppress(SystemExit), contextlib.redirect_stderr(io.StringIO()):
                    options = parse_arguments(case["args"])
                    text = case.get("stdin") or options.expression
                    fields = {name: getattr(options, name) for name in ALGEBRA_FIELDS}
            if text:
                yield case["id"], text, fields


def timed(call):
    start = time.perf_counter()
    try:
        value = call()
    except singbridge.SingbridgeError:
        value = None
    return value, time.perf_counter() - start


def measure(text, fields):
    """The seconds that each call took."""
    resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
    warnings.simplefilter("ignore")
    reading, seconds = timed(lambda: singbridge.read(text, timeout=LIMIT, **fields))
    times = {"read": seconds}
    for name in CALLS if reading else ():
        method = getattr(reading.operator, name)
        times[name] = timed(lambda method=method: method(timeout=LIMIT))[1]
    times["solve"] = timed(lambda: singbridge.solve(text, timeout=LIMIT, **fields))[1]
    return times


def main(folder=None):
    pool, results, failures = None, [], []
    for name, text, fields in cases(folder):
        pool = pool or ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
        try:
            times = pool.submit(measure, text, fields).result()
        except Exception as error:
            failures.append(f"{name}: {error!r}")
            pool = None if isinstance(error, BrokenProcessPool) else pool
            continue
        results += [(seconds - LIMIT, call, name) for call, seconds in times.items()]
        if max(times.values()) > LIMIT + 0.5:
            print(name, times, file=sys.stderr)
    late = sorted((result for result in results if result[0] > 0), reverse=True)
    print(f"{len(results)} calls, of which {len(late)} reached the limit of {LIMIT} s")
    for overrun, call, name in late[:5]:
        print(f"  {overrun:.2f} s over: {call} of {name}")
    print(f"{len(failures)} ended in an abort or in an error that is not ours", *failures, sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
