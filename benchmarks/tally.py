"""Cross-check seeded small operators against ncfactor.lib: python -m benchmarks.tally [COUNT]."""

import sys
from collections import Counter, defaultdict

from singbridge import crosscheck

from .cases import operator_of, small_cases

LIMIT = 5


def main(count=280):
    tally = defaultdict(Counter)
    for case in small_cases(count):
        report = crosscheck(operator_of(case), timeout=LIMIT)
        kinds = " and ".join(sorted({difference.kind for difference in report.differences}))
        outcome = "agrees" if report.agrees else kinds or report.peer_status
        tally[case["group"]][outcome] += 1
        if not report.agrees:
            print(case["group"], case["input"], outcome, sep=": ", file=sys.stderr)
    for group, outcomes in tally.items():
        print(group, dict(outcomes))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
