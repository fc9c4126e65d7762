"""Measure each figure beside its baseline.

Prints a Markdown table, and exits 1 if a target is missed. `scale` needs 4 GB of temporary space.
"""

import argparse
import os
import platform
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import commands
import endurance
import hum
import live_channels
import throughput
from gnuradio.gridfreq import _native
from vector_width import environment_for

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
        live_channels.channels,
        commands.scale,
        commands.large_files,
        commands.month_of_log,
        hum.hum_speed,
        hum.hum_accuracy,
        endurance.soak,
    )
}


def main() -> int:
    parser = argparse.ArgumentParser("./run bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    parser.add_argument(
        "--vector-bits", type=int, choices=(128, 256), help="hold both sides to SSE, or to AVX2"
    )
    options = parser.parse_args()
    names = options.names
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"there is no {unknown.pop()}; choose from {' '.join(BENCHMARKS)}")
    if options.vector_bits:  # both libraries choose when they are loaded
        with tempfile.TemporaryDirectory() as folder:
            held = os.environ | environment_for(options.vector_bits, Path(folder))
            return subprocess.run([sys.executable, __file__, *names], env=held).returncode
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, "
        f"{_native.vector_bits()}-bit vectors\n"
    )
    print("| work | ours | baseline | ratio | target |\n| --- | --- | --- | --- | --- |")
    missed = False
    for name in names or BENCHMARKS:
        with tempfile.TemporaryDirectory() as folder:
            for *cells, met in BENCHMARKS[name](Path(folder)):
                print(f"| {' | '.join(cells)}{'' if met else ' (MISSED)'} |", flush=True)
                missed |= not met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
