"""Switch each threshold of the supervision off in turn, and fail unless a kernel test notices.

The kernels are built once, with a thresholds.h whose values the environment can replace.
"""

import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HEADER = Path("kernels/supervision/thresholds.h")
_OFF_WHEN_HUGE = """
periodic highest_frequency hidden_fundamental hidden_fundamental_near_nominal most_retuning
most_peak_over_quietest loud_residual gross_break broken_repetition certain_break
largest_amplitude_bend largest_corner strongest_interferer
bent_tone points_to_become_usual strong_score many_events most_cost_over_excursion most_widening
most_mistuning sharpest_bend measurement_jump_cost certain_score usual_errors faint_beat
"""
#: A threshold is off at zero, but for these.
OFF = {
    **dict.fromkeys(_OFF_WHEN_HUGE.split(), 1e6),
    "points_of_calm": 8,
    "possible_score": 2.49,
    "likely_score": 5,
    "lowest_sought": 0.19,
    "highest_sought": 2.05,
    "still_periodic": 0.1,
    "known_tone_explains": 0.85,
    "known_tone_distance": 1,
    "ripple_headroom": 0.5,
    "fewest_steps": 2,
    "coverage_factor": 2,
}


def replaceable(header):
    """The header with every value read from the environment, and the names."""
    names = []

    def declarations(match):
        pairs = re.findall(r"(\w+) = ([^,]+)", match[2])
        names.extend(name for name, _ in pairs)
        return "".join(
            f'inline const {match[1]} {name} = getenv("{name}") ? atof(getenv("{name}")) : {value};'
            for name, value in pairs
        )

    return "#include <cstdlib>\n" + re.sub(r"constexpr (\w+) ([^;]+);", declarations, header), names


def main(folder, *chosen):
    text, names = replaceable((ROOT / "lib" / HEADER).read_text())
    copy = folder / "replaced" / HEADER
    copy.parent.mkdir(parents=True, exist_ok=True)
    if not copy.exists() or copy.read_text() != text:
        copy.write_text(text)
    options = "-DGRIDFREQ_TESTS=ON", f"-DCMAKE_CXX_FLAGS=-iquote {folder / 'replaced'}"
    subprocess.run(["cmake", "-S", ROOT, "-B", folder, "-GNinja", *options], check=True)
    subprocess.run(["ninja", "-C", folder, "-j2", "kernel_tests"], check=True)

    def passes(**values):
        command = [folder / "kernel_tests", "--abort-after=1"]
        return subprocess.run(command, env=os.environ | values, capture_output=True).returncode == 0

    if not passes():
        sys.exit("the tests fail with every rule on")
    names = chosen or names
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(lambda name: passes(**{name: str(OFF.get(name, 0))}), names))
    unnoticed = [name for name, passed in zip(names, results, strict=True) if passed]
    print(f"{len(names) - len(unnoticed)} of {len(names)} noticed", *unnoticed, sep="\n")
    sys.exit(bool(unnoticed))


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
