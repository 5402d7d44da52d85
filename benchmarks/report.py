"""Time `ucgna report` on a copy of each folder, with no page in it yet, and print the table.

python benchmarks/report.py reports/tiny reports/northeast
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PROGRAM = [sys.executable, str(Path(__file__).resolve().parents[1] / "run_ucgna.py")]
REPORT_FILES = ("report.html", "report-*")


def measure(folder):
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch, "copy")
        shutil.copytree(folder, copy, ignore=shutil.ignore_patterns(*REPORT_FILES))
        began = time.monotonic()
        subprocess.run([*PROGRAM, "report", copy], check=True, stdout=subprocess.DEVNULL)
        seconds = time.monotonic() - began
        page = (copy / "report.html").stat().st_size
        total = sum(path.stat().st_size for name in REPORT_FILES for path in copy.rglob(name))
    return f"| {folder.name} | {seconds:.1f} | {page / 1e6:.2f} | {total / 1e6:.2f} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help="results, studies or sweeps")
    folders = parser.parse_args().folders
    print("| Folder | Time, s | Page, MB | All files, MB |\n|---|---|---|---|")
    for folder in folders:
        print(measure(folder), flush=True)
