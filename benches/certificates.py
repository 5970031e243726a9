"""Times solves with and without a certificate, and the check of it.

python benches/certificates.py target/release/wavecut MODEL.mps ...
"""

import json
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LIMITS = ["--threads", "1", "--time-limit", "60"]


def timed(*command: str | Path) -> tuple[float, bytes]:
    started = time.perf_counter()
    done = subprocess.run([*command, "--json"], capture_output=True, check=True)
    return time.perf_counter() - started, done.stdout


def main(wavecut: str, *models: str) -> None:
    rows = []
    print("| model | plain | certified | check | MB |\n| --- | --- | --- | --- | --- |")
    for model in models:
        with tempfile.TemporaryDirectory() as folder:
            proof, solve = Path(folder, "proof.vipr"), [wavecut, "solve", model, *LIMITS]
            plain, (certified, result) = timed(*solve)[0], timed(*solve, "--certificate", proof)
            row = [plain, certified, timed(wavecut, "check", model, proof)[0], proof.stat().st_size / 1e6]
        is_complete = json.loads(result)["certificate"]["complete"]
        rows += [row] if is_complete else []
        name = Path(model).name.split(".")[0] + ("" if is_complete else " (not complete)")
        print(f"| {name} | {' | '.join(f'{own:.2f}' for own in row)} |", flush=True)
    means = [math.expm1(sum(map(math.log1p, column)) / len(rows)) for column in zip(*rows, strict=True)]
    print(f"| {len(rows)} complete; geometric mean, shift 1 | {' | '.join(f'{own:.3f}' for own in means)} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
