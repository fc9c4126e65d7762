"""Measure each figure beside its baseline: ./run bench [NAME ...]

Prints a Markdown table, and exits 1 if a target is missed. `scale` needs 4 GB of temporary space.
"""

import sys
import tempfile
from pathlib import Path

import commands
import endurance
import hum
import throughput

BENCHMARKS = {
    benchmark.__name__: benchmark
    for benchmark in (
        throughput.tracker,
        throughput.record,
        commands.track,
        throughput.estimators,
        throughput.own_estimator,
        throughput.harmonics,
        endurance.latency,
        throughput.channels,
        commands.scale,
        commands.large_files,
        commands.month_of_log,
        hum.hum_speed,
        hum.hum_accuracy,
        endurance.soak,
    )
}


def main(names: list[str]) -> int:
    if not set(names) <= set(BENCHMARKS):
        print(f"choose from: {' '.join(BENCHMARKS)}", file=sys.stderr)
        return 2
    print("| work | ours | baseline | ratio | target |\n| --- | --- | --- | --- | --- |")
    missed = False
    for name in names or BENCHMARKS:
        with tempfile.TemporaryDirectory() as folder:
            for *cells, met in BENCHMARKS[name](Path(folder)):
                print(f"| {' | '.join(cells)}{'' if met else ' (MISSED)'} |", flush=True)
                missed |= not met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
