"""Run the benchmarks, or those named: python -m benchmarks [exact fitting ...]."""

import importlib
import sys
from pathlib import Path

known = sorted(
    {path.stem for path in Path(__file__).parent.glob("[a-z]*.py")} - {"harness", "peer"}
)
missed = 0
for name in sys.argv[1:] or known:
    if name not in known:
        sys.exit(f"There is no benchmark {name!r}. Choose from: {', '.join(known)}.")
    print(f"\n{name}")
    for row in importlib.import_module(f"benchmarks.{name}").run():
        print(row, flush=True)
        missed += not row.met
sys.exit(f"\n{missed} target(s) missed." if missed else 0)
