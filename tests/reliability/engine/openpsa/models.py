"""Small Open-PSA models for the tests, all synthetic, and SCRAM as an independent judge."""

import shutil
import subprocess
from xml.etree import ElementTree

from apps.reliability.engine.openpsa import analyse, read_open_psa
from tests.support import ROOT, unavailable

SAMPLE = ROOT / "tests" / "data" / "two-gates.xml"
TIME = "<system-mission-time/>"


def tag(name, *parts, **attributes):
    """An element. Numbers among its parts become <float>."""
    inside = "".join(part if isinstance(part, str) else f'<float value="{part!r}"/>' for part in parts)
    written = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{name}{written}>{inside}</{name}>"


def define(kind, name, *parts, **attributes):
    return tag(f"define-{kind}", *parts, **attributes).replace(">", f' name="{name}">', 1)


def events(*names):
    return "".join(f'<event name="{name}"/>' for name in names)


def document(*definitions):
    """Each definition on its own line, from line 2."""
    return "\n".join(['<opsa-mef><define-fault-tree name="tree">', *definitions, "</define-fault-tree></opsa-mef>"])


def of_expression(expression, *others):
    return document(define("gate", "top", events("a")), define("basic-event", "a", expression), *others)


def read(text):
    return read_open_psa([("model.xml", text.encode() if isinstance(text, str) else text)])


def probability(text, hours=8760, **options):
    return analyse(read(text), mission_time_hours=hours, **options).probability


def scram(content, folder, *options):
    """SCRAM's report. It prints six significant digits."""
    if not shutil.which("scram"):
        unavailable("scram is not installed")
    path = folder / "model.xml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    command = ["scram", "--bdd", "--probability", "1", "--ccf", "1", *options, path]
    done = subprocess.run(command, capture_output=True, timeout=60, check=False)
    assert done.returncode == 0, done.stderr.decode()
    return ElementTree.fromstring(done.stdout)


def scram_probabilities(content, folder):
    return {each.get("name"): float(each.get("probability")) for each in scram(content, folder).iter("sum-of-products")}
