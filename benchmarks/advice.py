"""Spoil simulated curves, singly and in pairs, follow the first warning's remedy at most twice, and see what is left.

`python -m benchmarks.advice SEED DRAWS` takes other curves. The diagnostics were developed on the seed 0.
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations

from benchmarks.timing import report
from regcore._util.machine import usable_cores
from regcore._util.threads import limit_threads
from tests.measurements.spoiled import EXPERIMENTS, follow_advice

SEED, DRAWS, CLEAN_FACTOR = 2027, 8, 5


def trial(case):
    name, faults, seed = case
    outcome = follow_advice(EXPERIMENTS[name][0](seed, set(faults)))
    return name, faults, outcome.right, outcome.warned, outcome.first_warnings


def main(seed=SEED, draws=DRAWS):
    cases = [
        (name, chosen, (seed, size, place, draw))
        for name, (_, faults) in EXPERIMENTS.items()
        for size in range(3)
        for place, chosen in enumerate(combinations(faults, size))
        for draw in range(draws if size else CLEAN_FACTOR * draws)
    ]
    with ProcessPoolExecutor(usable_cores(), initializer=limit_threads, initargs=(1,)) as pool:
        results = list(pool.map(trial, cases))
    counts = {}
    for name, faults, right, warned, first in results:
        found = {"all": 1, "right": right, "silent": not right and not warned, "alarm": bool(first)}
        for key in (f"{name}: {' and '.join(faults) or 'clean'}", ("clean", "one fault", "two faults")[len(faults)]):
            counts.setdefault(key, Counter()).update(found)
    for key, count in counts.items():
        print(f"{key:<60}{count['right']:>4} of {count['all']:<4} right, {count['silent']} wrong in silence")
    spoiled, clean = counts["one fault"] + counts["two faults"], counts["clean"]
    report("spoiled curves that end right, %", 100 * spoiled["right"] / spoiled["all"], least=90)
    report("spoiled curves that end wrong in silence, %", 100 * spoiled["silent"] / spoiled["all"], most=2)
    report("clean curves with a warning, %", 100 * clean["alarm"] / clean["all"], most=2)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
