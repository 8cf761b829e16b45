"""Print every table at full size: python -m stepstress_nb.studies.papers [--jobs N]."""

import argparse

from .tables import TABLES, paper_table

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Simulate the papers' tables at full size.")
    parser.add_argument("--jobs", type=int, default=1, help="workers; -1 for all cores")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    for name in TABLES:
        table = paper_table(name, rng=arguments.seed, n_jobs=arguments.jobs)
        tally = ", ".join(
            f"{count} {word}" for word, count in table.value_counts("verdict").items()
        )
        text = table.round(4).to_string(index=False)
        print(f"{name}\n{text}\n{name}: {tally}\n")
