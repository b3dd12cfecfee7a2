"""Run a whole command, and measure its time and peak memory. Linux only."""

import os
import subprocess
import sys
import time
from pathlib import Path

FIELDVITAL = [sys.executable, "-m", "fieldvital"]


def measure(command: list) -> tuple[float, float]:
    """Return the seconds taken and the peak memory in MiB."""
    started = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"This failed: {' '.join(map(str, command))}")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def write_study(animals: int, folder: Path) -> Path:
    """Simulate in another process: a child's peak memory starts from its parent's."""
    path = folder / f"simulated_{animals}.csv"
    code = "from fieldvital.simulation.individuals import simulate\n"
    code += f"simulate(animals={animals}).records.to_csv({str(path)!r}, index=False)"
    subprocess.run([sys.executable, "-c", code], check=True)
    return path
