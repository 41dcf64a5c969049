"""This version beside another, in turn, since a machine's speed drifts: `python -m benchmarks.versions FOLDER`.

FOLDER holds the other's source, as from `git archive`. Each version's latencies come from its own benchmark. With
the field files in SEISNB_TEST_DATA, radial EMD is timed too. It takes a quarter of an hour.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import seisnb as sn

from .field import forge_line
from .lines import make_lines

RADIAL_EMD = """
import sys, time, seisnb as sn
line = sn.read(sys.argv[1])
sn.radial_emd(line[line.headers["fldr"] == line.headers["fldr"][len(line) // 2]])  # to compile
started = time.perf_counter()
sn.radial_emd(line)
print(round(time.perf_counter() - started, 1))
"""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path)
    parser.add_argument("--folder", type=Path, help="keep the lines here, for the next run")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.folder or Path(scratch)).resolve()
        folder.mkdir(exist_ok=True)
        make_lines(folder)
        jobs = {
            "SRME of the full line (s, MB)": [
                "-m",
                "benchmarks.speed",
                "--folder",
                folder / "full.su",
                "--child",
                "srme",
            ],
            "From mouse to pixels": ["-m", "benchmarks.latency"],
        }
        if os.environ.get("SEISNB_TEST_DATA"):
            sn.write(folder / "forge.su", forge_line())
            jobs = {"radial_emd on FORGE 301 (s)": ["-c", RADIAL_EMD, folder / "forge.su"]} | jobs
        for title, arguments in jobs.items():
            for source in (Path(__file__).parents[1], options.other.resolve()):
                print(f"{title}, {source.name}:", flush=True)
                command = [sys.executable, "-W", "ignore", *arguments]
                subprocess.run(command, cwd=source, env=os.environ | {"PYTHONPATH": str(source)}, check=True)


if __name__ == "__main__":
    main()
