"""The fault-tree engine beside SCRAM and RePyability, on the Open-PSA reference trees.

Each program runs alone in a process of its own, on the same cores. A peer that is absent is skipped. RePyability may
live in another environment: set REPYABILITY_PYTHON to that environment's Python.
"""

import csv
import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from apps.reliability.engine.faulttree import ORDERS, TooLargeError, compile_tree
from apps.reliability.engine.openpsa import analyse, read_open_psa
from tests.reliability.engine.faulttree.trees import tangle
from tests.support import REFERENCE

TREES = REFERENCE / "open-psa"
PERIODIC = TREES / "jbd9601_periodic.xml"
HOURS, STEP = 438_000, 24
GATEWATCH = [sys.executable, "-m", "apps.config.cli", "faulttree", "--json"]
OVER_TIME = ["--mission-time", str(HOURS), "--time-step", str(STEP), str(PERIODIC)]


def timed(command):
    """Wall seconds, peak megabytes and output of a whole process."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024), output


def show(what, figure, target, met):
    print(f"  {what:<50} {figure:>26}   target {target:<9} {'met' if met else 'MISSED'}", flush=True)
    return met


def compare(peer, their_seconds, their_curve, seconds, curve, times):
    gap = np.max(np.abs(np.subtract(curve, their_curve)) / np.maximum(their_curve, 1e-300))
    ratio = their_seconds / seconds
    return [
        show(
            f"Against {peer}", f"{ratio:.1f}x ({their_seconds:.1f} s / {seconds:.2f} s)", f">= {times}x", ratio >= times
        ),
        show(f"  largest relative difference in {len(curve):,} points", f"{gap:.1e}", "<= 1e-5", gap <= 1e-5),
    ]


def against_scram(seconds, curve):
    if not shutil.which("scram"):
        print("  SCRAM skipped: `scram` is not installed")
        return []
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.xml"
        # -l 1 spares SCRAM all cut sets but the single ones. Its probability stays exact.
        their_seconds, _, _ = timed(["scram", "--bdd", "--probability", "1", "-l", "1", *OVER_TIME, "-o", report])
        theirs = [float(point.get("Y")) for point in ElementTree.parse(report).iter("point")]
    return compare("SCRAM, whole processes", their_seconds, theirs, seconds, curve, 30)


def against_repyability(curve):
    python = os.environ.get("REPYABILITY_PYTHON", sys.executable)
    if subprocess.run([python, "-c", "import repyability"], capture_output=True, check=False).returncode:
        print("  RePyability skipped: install `repyability`, or set REPYABILITY_PYTHON")
        return []
    script = Path(__file__).with_name("repyability_peer.py")
    theirs = json.loads(timed([python, script, PERIODIC, str(HOURS), str(STEP)])[2])
    start = time.perf_counter()
    analyse(read(PERIODIC), mission_time_hours=HOURS, time_step_hours=STEP)
    seconds = time.perf_counter() - start
    return compare(
        f"RePyability {theirs['version']}, without imports", theirs["seconds"], theirs["curve"], seconds, curve, 5
    )


def read(path):
    return read_open_psa([(path.name, path.read_bytes())])


def reference_trees():
    print("Each reference tree's probability, whole process")
    with (TREES / "expected.csv").open() as file:
        for row in csv.DictReader(file):
            seconds, megabytes, output = timed([*GATEWATCH, TREES / row["file"]])
            right = abs(json.loads(output)["probability"] / float(row["probability"]) - 1) < 1e-5
            figure = f"{seconds:.2f} s, {megabytes:.0f} MB" if right else "wrong answer"
            yield show(row["file"], figure, "< 10 s", right and seconds < 10)


def variable_orders():
    print("Decision nodes and seconds to build, by variable order (no target)")
    for name in ("edf9202.xml", "jbd9601.xml"):
        model = read(TREES / name)
        for order in ORDERS:
            start = time.perf_counter()
            try:
                size = f"{compile_tree(model.gates, model.tops, order=order).size:,}"
            except TooLargeError:
                size = "too large"
            print(f"  {name:<14} {order:<16} {size:>10} {time.perf_counter() - start:6.2f} s", flush=True)


def refusal():
    gates, start = tangle(random.Random(1)), time.process_time()
    try:
        compile_tree(gates, ["top"])
        print("The tangle that should be too large was solved")
    except TooLargeError:
        print(f"A tangle too large for memory is refused after {time.process_time() - start:.1f} CPU s (no target)")


def main():
    """Returns 1 if a target was missed."""
    if not TREES.exists():
        print("Fault trees skipped: the third-party reference trees are not beside the repository")
        return 0
    met = list(reference_trees())
    print(f"{PERIODIC.name}, 50 years at daily steps")
    # The median of five, since one short run meets more of the machine's noise than a peer's long one.
    seconds, megabytes, output = sorted(timed([*GATEWATCH, *OVER_TIME]) for _ in range(5))[2]
    curve = json.loads(output)["curve"]["probability"]
    met.append(show("Peak memory", f"{megabytes:.0f} MB", "< 500 MB", megabytes < 500))
    met += against_scram(seconds, curve) + against_repyability(curve)
    variable_orders()
    refusal()
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
