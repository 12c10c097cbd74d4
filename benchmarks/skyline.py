"""A large skyline on Aer: guided, which measures cluster by cluster, against qwfc.

python -m benchmarks.skyline [SIDE]

The skyline is SIDE×SIDE×32, and SIDE is 128 by default. Its target is 10 s for guided.
"""

import sys
import time

import qollapse


def main(side: str = "128") -> None:
    size = int(side), int(side), 32
    print(f"| {'×'.join(map(str, size))} | Valid | Shots | s |\n|---|---|--:|--:|")
    for method in ("qwfc", "guided"):
        qollapse.generate("skyline", size=(4, 4, 4), method=method, seed=1)
        started = time.process_time()
        result = qollapse.generate("skyline", size=size, method=method, seed=1)
        taken = time.process_time() - started
        print(f"| `{method}` | {result.valid} | {result.stats.shots:,} | {taken:.1f} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
