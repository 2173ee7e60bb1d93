"""RePyability's side of bench_faulttree: `python repyability_peer.py MODEL.xml HOURS STEP`.

It imports nothing of Gatewatch, so it can run in another environment and its curve is an independent one.
"""

import json
import sys
import time
from importlib.metadata import version
from xml.etree import ElementTree

import numpy as np
from repyability import FaultTree


class PeriodicTest:
    def __init__(self, rate, interval, first):
        self.rate, self.interval, self.first = rate, interval, first
        self.last = None, None

    def ff(self, hours):
        if self.last[0] is not hours:  # RePyability asks for both sf and ff, and should not pay for the law twice
            since_test = self.interval - (self.first - hours) % self.interval
            self.last = hours, -np.expm1(-self.rate * np.where(hours <= self.first, hours, since_test))
        return self.last[1]

    def sf(self, hours):
        return 1 - self.ff(hours)


def main(path, hours, step):
    root = ElementTree.parse(path)
    gates = {
        gate.get("name"): (gate[0].tag, [child.get("name") for child in gate[0]]) for gate in root.iter("define-gate")
    }
    events = {
        event.get("name"): PeriodicTest(*(float(value.get("value")) for value in event.iter("float")))
        for event in root.iter("define-basic-event")
    }
    start = time.perf_counter()
    curve = FaultTree(gates, events).top_event_probability(np.arange(0, float(hours) + 1, float(step)))
    seconds = time.perf_counter() - start
    print(json.dumps({"version": version("repyability"), "seconds": seconds, "curve": curve.tolist()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
