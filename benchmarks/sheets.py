"""How long `milkrun validate` takes over a workbook at the limit of jobs, and to refuse one far past it."""

from __future__ import annotations

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from random import Random

import openpyxl

from milkrun.schema.limits import MAX_JOBS


def write(path: Path, orders: int) -> None:
    book, random = openpyxl.Workbook(write_only=True), Random(0)
    sheet = book.create_sheet("Orders")
    sheet.append(["id", "lat", "lon", "weight", "from", "to", "duration (min)", "address"])
    for number in range(orders):
        opens, place = random.randrange(7, 15), (round(53.5 + random.random(), 6), round(-random.random(), 6))
        load = random.randrange(1, 90)
        sheet.append([f"J{number}", *place, load, f"{opens}:00", f"{opens + 3}:00", 5, f"{number} Test Street"])
    for title, rows in {
        "Vehicles": [["name", "capacity", "count"], ["Van", 1100, 1500]],
        "Depots": [["name", "lat", "lon"], ["York", 53.99, -1.1]],
    }.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for orders in (MAX_JOBS, 5 * MAX_JOBS):
            write(path := Path(folder, "day.xlsx"), orders)
            began, used = time.monotonic(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            done = subprocess.run([sys.executable, "-m", "milkrun_cli", "validate", path], capture_output=True)
            wall, cpu = time.monotonic() - began, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used
            print(f"{orders:,} rows: status {done.returncode} in {wall:.1f} s, with {cpu:.1f} s of CPU")


if __name__ == "__main__":
    main()
