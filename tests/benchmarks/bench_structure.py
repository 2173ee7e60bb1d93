"""The set-up pages of the largest site that the builder makes, each after its first visit."""

import datetime as dt
import time

from tests.benchmarks.setting import administrator, one_computer, signed_in

# The address under the site's structure, and its target in seconds.
PAGES = {
    "": 0.2,
    "?q=brake": 0.2,
    "?under=gate-50": 0.2,
    "nodes/gate-1-brake/": 0.2,
    "nodes/gate-1-brake/edit/": 0.5,
    "efficiencies/": 0.5,
    "scenarios/failure-to-close/": 2,
    "?export=hierarchy.csv": 1,
}


def measure():

    from apps.assets.builder import Layout, build_site
    from apps.assets.services import create_site

    user = administrator()
    site = build_site(
        Layout(gate_type="radial", gates=100, operations=True, security=True),
        code="large",
        name="Large",
        commissioned=dt.date(1990, 1, 1),
    )
    create_site(description=site, actor=user)
    client = signed_in(user)
    print(f"{len(site.hierarchy.components):,} components")
    for path, target in PAGES.items():
        url = f"/sites/large/structure/{path}"
        assert client.get(url).status_code == 200
        wall, cpu = time.perf_counter(), time.process_time()
        size = len(client.get(url).content)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        print(f"structure/{path:30} {wall:6.3f} s ({cpu:.3f} s CPU), {size / 1000:4.0f} kB; target {target:g} s")


def main():
    with one_computer():
        measure()


if __name__ == "__main__":
    main()
