"""Hunt for short inputs that are slow: python -m benchmarks.sweep [COUNT [FIRST SEED]]."""

import random
import sys
import time

import singbridge

LONGEST = 200
QUICK = 1
LIMIT = 3
# With this many right divisors, the answer is itself the reason for the time.
HUGE = 300
RULES = ("weyl", "weyl", "shift", "qweyl", "qshift")
# A value of q, and the minimal polynomial that it needs.
TWISTS = [("2", None), ("2", None), ("1/3", None), ("-1", None), ("i", "i^2+1")]


def _element(generator, names, degree, terms):
    words = {
        "*".join(sorted(generator.choices(names, k=size), key=names.index))
        for size in [degree, *(generator.randint(0, degree) for _ in range(terms - 1))]
    }
    summands = (
        f"{generator.choice([1, 1, 1, -1, 2, -3, 5])}*{word or 1}" for word in sorted(words)
    )
    return "(" + "+".join(summands).replace("+-", "-").replace("1*", "") + ")"


def _power(generator, element):
    base = element()
    return generator.choice([f"{base}^2", f"{base}^2", f"{base}^3", f"{base}^2*{element()}"])


def _commuting(generator, element):
    """A polynomial in one element, split or not."""
    base, (a, b) = element(), generator.sample([1, 2, 3, -1, -2, 5], 2)
    return generator.choice(
        [f"({base}+{a})*{base}", f"{base}^2+{a}", f"({base}+{a})*({base}+{b})*{base}"]
    )


def _shared_face(generator, element):
    """Factors that differ only in their lower terms."""
    base = element()
    return "*".join(f"({base}+{element(1)})" for _ in range(generator.choice([2, 2, 3])))


def _product(generator, element):
    return "*".join(element() for _ in range(generator.choice([2, 3])))


KINDS = {"power": _power, "commuting": _commuting, "shared face": _shared_face, "product": _product}


def case(seed):
    """The kind, the options of `read`, and the text."""
    generator = random.Random(seed)
    kind, count = generator.choice(list(KINDS)), generator.choice([1, 1, 1, 2, 2, 3])
    rules = [generator.choice(RULES)] * count
    if generator.random() < 0.2:
        rules = generator.choices(RULES, k=count)
    variables, operators = "xyz"[:count], "uvw"[:count]
    options = {"algebra": rules, "variables": list(variables), "operators": list(operators)}
    if any(rule[0] == "q" for rule in rules):
        options["q"], options["minimal_polynomial"] = generator.choice(TWISTS)

    def element(top=(7, 4, 3)[count - 1]):
        degree = generator.randint(min(2, top), top)
        return _element(generator, [*variables, *operators], degree, generator.randint(2, 4))

    while len(text := KINDS[kind](generator, element).replace("+-", "-")) >= LONGEST:
        continue
    return kind, options, text


def main(count=2000, first=0):
    slow, huge = [], 0
    for seed in range(first, first + count):
        kind, options, text = case(seed)
        h, start = singbridge.read(text, **options).operator, time.perf_counter()
        try:
            divisors = h.factorizations(timeout=LIMIT).divisor_count
        except singbridge.TimeLimitError as error:
            divisors = len(error.divisors)
        if (seconds := time.perf_counter() - start) >= QUICK:
            huge += divisors >= HUGE
            rule = ",".join(options["algebra"]) + f" q={options.get('q')}" * ("q" in options)
            slow += [(seconds, seed, kind, rule, divisors, text)] * (divisors < HUGE)
    print("| seconds | seed | kind | algebra | divisors found | input |\n" + "| --- " * 6 + "|")
    for seconds, *details in sorted(slow, reverse=True):
        shown = f">{LIMIT}" if seconds >= LIMIT else f"{seconds:.1f}"
        print("|", " | ".join(map(str, [shown, *details])), "|")
    share = 100 * (1 - len(slow) / (count - huge))
    print(f"\n{share:.2f}% of {count - huge} under {QUICK} s; {huge} more have a huge answer")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
