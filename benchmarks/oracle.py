"""`static` against OR-Tools' min-cost flow, on US freight up to the largest carriers' size."""

import json
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import lapgym
from benchmarks.freight import freight
from benchmarks.measure import in_fresh_process, peak_megabytes
from lapgym.problem.window import whole_window
from lapgym.reports.tables import markdown_table

FLEETS = (300, 1_500, 3_000, 6_000)
_ROOT = Path(__file__).parents[1]
_PEER = _ROOT / ".venv-ortools" / "bin" / "python"


def _freight(trucks: int, to_the_minute: bool = False) -> lapgym.Instance:
    instance = freight("us-6000", trucks, lapgym.TEST_SEEDS[0])
    if not to_the_minute:
        return instance
    minutes = np.random.default_rng(0).integers(60, size=len(instance.loads)).tolist()
    pairs = zip(instance.loads, minutes, strict=True)
    return replace(instance, loads=[replace(x, pickup=x.pickup + past / 60) for x, past in pairs])


def _ours(trucks: int, to_the_minute: bool) -> tuple[float, float, float]:
    lapgym.solve(_freight(60))  # loads the kernels
    instance, began = _freight(trucks, to_the_minute), time.process_time()
    solution = lapgym.solve(instance)
    return solution.cost.total, time.process_time() - began, peak_megabytes()


def _theirs(instance: lapgym.Instance) -> list[float]:
    window = whole_window(instance)
    with tempfile.TemporaryDirectory() as folder:
        np.savez(
            path := Path(folder) / "freight.npz",
            **window.loads._asdict(),
            price=window.subcontract_prices,
            truck_city=window.trucks.city,
            truck_free=window.trucks.free,
            travel=window.travel_hours,
            closing_hour=window.closing_hour,
            empty=window.costs.empty,
            dwell=window.costs.dwell,
        )
        command = [_PEER, "-m", "benchmarks.ortools_flow", path]
        return json.loads(subprocess.check_output(command, cwd=_ROOT))


def _row(trucks: int, to_the_minute: bool = False) -> tuple[list[str], list[float]]:
    """The table's row, and the loads with each solver's seconds."""
    instance = _freight(trucks, to_the_minute)
    cost, seconds, megabytes = in_fresh_process(_ours, trucks, to_the_minute)
    peer_cost, peer_seconds, peer_megabytes, arcs = _theirs(instance)
    if abs(cost - peer_cost) > 0.005:
        raise AssertionError(f"At {trucks} trucks static costs {cost}, and OR-Tools {peer_cost}.")
    fleet = f"{trucks:,}" + ", to the minute" * to_the_minute
    sizes = fleet, f"{len(instance.loads):,}", f"{arcs:,}"
    ours = f"{seconds:.2f}", f"{megabytes:,.0f}"
    theirs = f"{peer_seconds:.2f}", f"{peer_megabytes:,.0f}"
    row = [*sizes, f"{cost:,.2f}", *ours, *theirs, f"{peer_seconds / seconds:.1f}"]
    return row, [len(instance.loads), seconds, peer_seconds]


def run(fleets: tuple[int, ...] = FLEETS) -> list[str]:
    if not _PEER.exists():
        raise SystemExit("This benchmark needs OR-Tools. Run: make .venv-ortools/ready")
    rows, growth = zip(*map(_row, fleets), strict=True)
    by_minute, _ = _row(fleets[-1], to_the_minute=True)
    logs = np.log(growth)
    power, peer_power = np.polyfit(logs[:, 0], logs[:, 1:], 1)[0]
    header = ["trucks", "loads", "plain arcs", "cost $", "static s", "static MB"]
    return [
        markdown_table([*header, "OR-Tools s", "OR-Tools MB", "times faster"], [*rows, by_minute]),
        "",
        f"Time grows as loads to the power {power:.2f} for `static`, and {peer_power:.2f} for "
        "OR-Tools (least squares on the logarithms).",
    ]
