"""Search for a false standing and for an undone stop, as the code is or with each rule weakened."""

import argparse
import sys

from benchmarks.search import standing, stops
from benchmarks.search.engine import search

MODELS = {"standing": standing, "stops": stops}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", choices=MODELS)
    parser.add_argument("--weakened", action="store_true", help="print a counterexample for each")
    parser.add_argument("--only", type=int, help="the number of one search, from 0")
    arguments = parser.parse_args()
    module, as_expected = MODELS[arguments.model], True
    if arguments.weakened:
        cases = [(rule, module.weakened(rule)) for rule in module.WEAKENINGS]
    else:
        cases = [(bounds, module.Model(bounds)) for bounds in module.SEARCHES]
    for title, model in cases if arguments.only is None else [cases[arguments.only]]:
        states, counterexample = search(model)
        print(f"{title}: {states:,} states", *counterexample or ["all is well"], sep="\n    ")
        as_expected &= bool(counterexample) == arguments.weakened
    return 0 if as_expected else 1


if __name__ == "__main__":
    sys.exit(main())
