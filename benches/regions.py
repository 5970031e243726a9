#!/usr/bin/env python3
"""Solve a generated region and one of a tenth its size, print a Markdown table, and exit with 1 if a target is missed.

The region must have a plan and a bound within the time and the memory, and may take only so many times the memory
of its tenth. All times are wall-clock seconds, so use a release build on a quiet machine. It needs Linux.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RECEIVERS, SITES = 150_000, 20_000
SECONDS = 60.0
# The limit leaves this much of the time for starting and for writing the result.
SPARE_SECONDS = 2.0
MOST_MEGABYTES = 3000.0
MOST_MEMORY_RATIO = 12.0


def measure(program: str, folder: Path, one_in: int, threads: int) -> tuple[float, bool]:
    """Prints a row. Returns the peak memory in megabytes, and whether a checked plan and a bound came in time."""
    instance, result = folder / "region.json", folder / "result.json"
    receivers, sites = RECEIVERS // one_in, SITES // one_in
    sizes = ["--receivers", str(receivers), "--transmitters", str(sites)]
    subprocess.run([program, "generate", "coverage", "--preset", "city", *sizes, "-o", instance], check=True)
    limits = ["--time-limit", str(SECONDS - SPARE_SECONDS), "--threads", str(threads)]
    started = time.perf_counter()
    solve = subprocess.Popen([program, "solve", instance, "-q", *limits, "-o", result], stdout=subprocess.DEVNULL)
    usage = os.wait4(solve.pid, 0)[2]
    seconds, megabytes = time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e6
    answer = json.loads(result.read_text())
    plan, bound = answer["objective"], answer["bound"]
    is_accepted = subprocess.run([program, "check", instance, result], capture_output=True, check=False).returncode == 0
    gap = f"{bound / plan - 1:.1%}" if plan and bound else "none"
    print(f"| {receivers:,} | {sites:,} | {plan} | {bound} | {gap} | {seconds:.1f} | {megabytes:.0f} |")
    return megabytes, bool(plan and bound and is_accepted) and seconds <= SECONDS


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program", help="the wavecut binary")
    parser.add_argument("--threads", type=int, default=1)
    arguments = parser.parse_args()
    print("| receivers | sites | plan | bound | gap | seconds | MB |\n" + "| --- " * 7 + "|")
    with tempfile.TemporaryDirectory() as folder:
        (small, is_small_done), (large, is_done) = (
            measure(arguments.program, Path(folder), one_in, arguments.threads) for one_in in (10, 1)
        )
    print(f"\nTen times the size takes {large / small:.1f} times the memory.")
    return 0 if is_small_done and is_done and large <= min(MOST_MEGABYTES, MOST_MEMORY_RATIO * small) else 1


if __name__ == "__main__":
    sys.exit(main())
