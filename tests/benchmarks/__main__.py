"""Runs every benchmark, or those whose topics are named, each in a process of its own."""

import subprocess
import sys
from pathlib import Path

topics = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
if unknown := set(sys.argv[1:]) - set(topics):
    sys.exit(f"No benchmark of {', '.join(sorted(unknown))}; choose from {', '.join(topics)}")
failed = []
for topic in sys.argv[1:] or topics:
    print(f"\n== {topic}", flush=True)
    if subprocess.run([sys.executable, "-m", f"tests.benchmarks.bench_{topic}"]).returncode:
        failed.append(topic)
sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
