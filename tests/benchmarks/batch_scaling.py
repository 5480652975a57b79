"""How much faster ``myomark detect FOLDER`` is on two workers than on one. Run it on a quiet machine.

python tests/benchmarks/batch_scaling.py [--files 200] [--repeats 3]

Each file is the simulated demo: a minute of four muscles at 2 kHz. The whole command is timed, start-up
included, in the user's usual environment. The best of the repeats counts.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from myomark.analysis.simulation.demo import write_demo

TARGET = 1.6


def detect(source, table, jobs):
    """The seconds that it took, by the clock and by the processors."""
    environment = {name: value for name, value in os.environ.items() if not name.endswith("_THREADS")}
    environment["MYOMARK_HOME"] = str(table.parent / "home")
    command = [
        sys.executable,
        "-m",
        "myomark",
        "detect",
        source,
        "--jobs",
        str(jobs),
        "-o",
        table,
        "--overwrite",
    ]
    start, before = time.perf_counter(), sum(os.times()[2:4])
    subprocess.run(command, env=environment, check=True)
    return time.perf_counter() - start, sum(os.times()[2:4]) - before


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=200)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (study := folder / "study").mkdir()
        write_demo(demo := folder / "demo.edf")
        for number in range(options.files):
            shutil.copy(demo, study / f"trial{number}.edf")
        detect(demo, folder / "first.csv", 1)  # Compiling happens once for each installation.
        runs = [[detect(study, folder / f"{n}.csv", n) for n in (1, 2)] for _ in range(options.repeats)]
        same = (folder / "1.csv").read_bytes() == (folder / "2.csv").read_bytes()
    one, two = map(min, zip(*runs, strict=True))
    for name, (clock_s, processor_s) in (("one worker", one), ("two workers", two)):
        print(f"{options.files} files, {name}: {clock_s:.1f} s ({processor_s:.1f} s of processor time)")
    print(
        f"{one[0] / two[0]:.2f} times as fast (target {TARGET}); the tables {'agree' if same else 'DIFFER'}"
    )
    return 0 if same and one[0] / two[0] >= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
