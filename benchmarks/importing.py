"""Time and peak memory of importing a load log, beside a peer that only reads its rows.

Each figure comes from a fresh process, so that one run's memory does not hide the next's.
"""

import csv
import importlib.util
import os
import random
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

from benchmarks.measure import in_fresh_process, peak_megabytes

SIZES = (10_000, 100_000)
PLACES, TRUCKS = 500, 100
HEADER = ["Load #", "Origin Lat", "Origin Lon", "Dest Lat", "Dest Lon"]
HEADER += ["Pickup Date", "Delivery Date", "Booked On", "Status", "Rate"]


def write_log(path: Path, rows: int, places: int) -> None:
    """A year of made-up loads, one in 50 cancelled. Text has US dates and a 12-hour clock."""
    draw = random.Random(0)
    spots = [
        (round(draw.uniform(30, 45), 4), round(draw.uniform(-120, -75), 4)) for _ in range(places)
    ]
    table: list[list[object]] = [[*HEADER]]
    for number in range(rows):
        pickup = datetime(2025, 1, 1) + timedelta(minutes=draw.randrange(365 * 24 * 60))
        delivery = pickup + timedelta(minutes=draw.randrange(60, 3000))
        booked = pickup - timedelta(days=draw.randrange(8))
        times = [pickup, delivery, booked]
        status = "Cancelled" if number % 50 == 0 else "Delivered"
        dates = times if path.suffix == ".xlsx" else [f"{t:%m/%d/%Y %I:%M %p}" for t in times]
        table.append([number, *draw.choice(spots), *draw.choice(spots), *dates, status, 1200])
    if path.suffix == ".xlsx":
        import openpyxl

        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for row in table:
            sheet.append(row)
        book.save(path)
    else:
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(table)


def _work(task: str, path: Path) -> tuple[float, float]:
    """Do one task, and return its seconds and the megabytes it added to the process's peak."""
    from lapgym.logs.log import read_log
    from lapgym.problem.files.instance_file import load_instance

    if path.suffix == ".xlsx":
        import openpyxl

    before, start = peak_megabytes(), time.process_time()
    if task == "import":
        read_log(path, fleet=5_000 if "large" in path.name else TRUCKS).instance.save(
            path.with_suffix(".json")
        )
    elif task == "load":
        load_instance(path)
    elif path.suffix == ".xlsx":
        list(openpyxl.load_workbook(path, read_only=True).active.values)
    else:
        with path.open(newline="") as file:
            list(csv.DictReader(file))
    return time.process_time() - start, peak_megabytes() - before


def _measure(task: str, path: Path) -> tuple[float, float]:
    return in_fresh_process(_work, task, path)


def _three_rows(folder: str) -> str:
    """Whole commands on a log with town names: the first with an empty cache, and the next."""
    rows = [f"2026-03-0{day};Omaha, NE;Tulsa, OK" for day in (2, 3, 4)]
    Path(folder, "three.csv").write_text("\n".join(["pickup;from;to", *rows]))
    script = (
        "import time; from lapgym.cli.main import main; "
        "from benchmarks.measure import peak_megabytes; "
        f"main(['import', r'{folder}/three.csv', '--fleet', '1', '-o', r'{folder}/three.json']); "
        "print(f'{time.process_time():.1f} s and {peak_megabytes():.0f} MB', end='')"
    )
    command, env = [sys.executable, "-c", script], {**os.environ, "XDG_CACHE_HOME": folder}
    first, later = (
        subprocess.run(command, env=env, capture_output=True, text=True, check=True).stdout
        for _ in range(2)
    )
    return (
        f"A whole `lapgym import` of three rows with town names takes {first} the first time, "
        f"when it builds the index of towns, and {later} after that."
    )


def run() -> list[str]:
    """The figures, as lines of Markdown."""
    peers = {"csv": "csv.DictReader"}
    if importlib.util.find_spec("openpyxl"):
        peers["xlsx"] = "openpyxl"
    lines = [
        f"Reading, checking and saving a log of 10 columns, {PLACES} places and {TRUCKS} trucks. "
        "The peer only reads the rows into a list. Seconds are processor time, and memory is "
        "the rise in peak resident size.",
        "",
        "| file | rows | seconds | MB | peer | peer's seconds | peer's MB | time over peer's |",
        "|---|--:|--:|--:|---|--:|--:|--:|",
    ]
    growth = []
    with tempfile.TemporaryDirectory() as folder:
        for kind, peer in peers.items():
            figures = []
            for rows in SIZES:
                write_log(path := Path(folder, f"log.{kind}"), rows, PLACES)
                seconds, megabytes = _measure("import", path)
                peer_seconds, peer_megabytes = _measure("peer", path)
                figures.append((seconds, megabytes))
                lines.append(
                    f"| {kind} | {rows:,} | {seconds:.2f} | {megabytes:.0f} | {peer} "
                    f"| {peer_seconds:.2f} | {peer_megabytes:.0f} | {seconds / peer_seconds:.1f} |"
                )
            slower, larger = (big / small for small, big in zip(*figures, strict=True))
            growth.append(
                f"{slower:.1f} times the time and {larger:.1f} times the memory as {kind}"
            )
        write_log(path := Path(folder, "large.csv"), SIZES[-1], 5_000)
        importing, loading = _measure("import", path), _measure("load", path.with_suffix(".json"))
        three_rows = _three_rows(folder)
        size = path.with_suffix(".json").stat().st_size / 1e6
    return [
        *lines,
        "",
        f"{SIZES[1] // SIZES[0]} times the rows take {', and '.join(growth)}.",
        "",
        f"With {SIZES[-1]:,} rows, 5,000 trucks and 5,000 places, the import takes "
        f"{importing[0]:.1f} s and {importing[1]:.0f} MB. Its instance file is {size:.0f} MB, and "
        f"loads in {loading[0]:.1f} s and {loading[1]:.0f} MB.",
        "",
        three_rows,
    ]
