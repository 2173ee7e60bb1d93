"""docs/method.md read as plainly as possible, to check the engine against. It imports nothing from `apps`.

It takes a site file's plain data, moves one part at a time, and finds a group's unavailability by trying every
combination of failed parts.
"""

import datetime as dt
import itertools
import math
from statistics import NormalDist

import numpy as np

Z, SD_FAILURE, TINY = NormalDist().inv_cdf(0.975), 25 / 1.96, 1e-9


def years(day):
    return dt.date.fromisoformat(day).toordinal() / 365.25 - 2000


def mean_ci(ci, ranges, life, elapsed):
    low, mid = ci[0], sum(ci) / 2
    n = sum(min(max((hi + 1 - 40) / (hi + 1 - lo), 0), 1) for lo, hi in {tuple(each) for each in ranges})
    return max(low, mid - (mid - low) * elapsed / max(life / n - 1, 1))


def sd_ci(ci):
    return (ci[1] - ci[0]) / 2 / Z


def pf_of(mean, sd):
    return math.erfc((mean - 25) / math.hypot(sd, SD_FAILURE) / math.sqrt(2)) / 2


def fresh_pf(ci):
    return pf_of(sum(ci) / 2, sd_ci(ci))


def any_of(probabilities):
    return -math.expm1(sum(math.log1p(-p) for p in probabilities))


class Part:
    def __init__(self, site, node, model, start, rivals):
        self.node, self.model, self.t, self.rivals = node, model, start, rivals
        assumed = site.get("assumptions", {})
        self.period, self.basis = assumed.get("reference_period_years", 5), assumed.get("scale_basis", "period")
        self.k_on_life = assumed.get("k_factors") == "life"
        self.coverage = node.get("test_reading", assumed.get("test_reading")) == "coverage"
        self.life, self.shape = node.get("design_life_years", 50), node.get("shape", 1)
        table = next((each for each in site["tables"] if each["code"] == node.get("table")), {"indicators": []})
        self.states = {each["code"]: {s["code"]: s["ci"] for s in each["states"]} for each in table["indicators"]}
        self.weights = {each["code"]: each.get("weight", 1) for each in table["indicators"]}
        self.book = node.get("handbook", {})
        self.renew(years(node.get("installed", site["commissioned"])))
        self.outages, self.last_test = [], {}
        if "stages" in self.book:
            self.decay(min(self.born, start), start)
            self.test(1)

    def renew(self, born):
        self.born, self.runs, self.seen, self.clock = born, {}, {}, None
        self.cells = np.zeros(10)  # -ln(1 - U), for each tenth of the part's faults from the easiest to find
        self.stage = np.eye(6)[0]

    @property
    def staged(self):
        return self.clock is None and "stages" in self.book

    @property
    def hidden(self):
        return self.stage[5] if self.staged else -math.expm1(-self.cells.mean())

    @property
    def failed(self):
        return any(self.states[code][runs[-1][0]][1] <= 9 for code, runs in self.runs.items())

    def handbook_hazard(self, t, life, shape):
        k = math.prod(self.book.get("k", [])) ** (shape if self.k_on_life else 1)
        return k * (self.book.get("duty", 1) * max(t - self.born, 0) / life) ** shape

    def hazard(self, t):
        if self.clock is None:
            return self.handbook_hazard(t, self.book["life_years"], self.shape) if self.book else 0
        if self.basis == "age":
            return ((self.horizon + t - self.rated_at) / self.alpha) ** self.shape
        laps, tau = divmod(t - self.clock + 1e-13, self.period)
        return laps * (self.period / self.alpha) ** self.shape + (max(tau - 1e-13, 0) / self.alpha) ** self.shape

    def decay(self, start, end):
        """Kalantarnia's equations 4-7 to 4-12 by the classical Runge-Kutta method."""
        skip = self.book.get("skip", 0.05)
        flow = -np.eye(5, 6) + (1 - skip) * np.eye(5, 6, 1) + skip * np.eye(5, 6, 2)
        flow[4, 5] = 1
        shapes = np.array([shape for _, shape in self.book["stages"]])
        at_one_year = np.array([self.handbook_hazard(self.born + 1, *stage) for stage in self.book["stages"]])

        def slope(t, p):
            return (p[:5] * at_one_year * shapes * max(t - self.born, 0) ** (shapes - 1)) @ flow

        count = math.ceil((end - start) / 0.1) or 1
        h = (end - start) / count
        for t in start + h * np.arange(count):
            a = slope(t, self.stage)
            b = slope(t + h / 2, self.stage + h / 2 * a)
            c = slope(t + h / 2, self.stage + h / 2 * b)
            self.stage = self.stage + h / 6 * (a + 2 * b + 2 * c + slope(t + h, self.stage + h * c))

    def wait(self, t):
        if self.staged:
            self.decay(self.t, t)
        else:
            self.cells = self.cells + self.hazard(t) - self.hazard(self.t)
        self.t = t

    def set_hidden(self, u):
        self.cells = np.full(10, -math.log1p(-min(u, 1 - 1e-16)))

    def test(self, eta):
        if self.staged:
            self.stage = self.stage + eta * self.stage[5] * (
                np.eye(6)[self.book.get("repair_to", 5) - 1] - np.eye(6)[5]
            )
        elif self.coverage:
            self.cells[: round(eta * 10)] = 0
        elif eta:
            self.set_hidden((1 - eta) * self.hidden)

    def drifted(self, code, state, elapsed):
        ci = self.states[code][state]
        return mean_ci(ci, self.states[code].values(), self.life, elapsed), sd_ci(ci)

    def pf(self, code, planned=False):
        candidates = [(state, self.t - since) for state, since in self.runs[code]]
        if planned and self.rivals:
            own = fresh_pf(self.states[code][self.runs[code][-1][0]])
            better = [state for state, ci in self.states[code].items() if fresh_pf(ci) < own]
            candidates += [(state, min(self.t - self.seen[code], self.period)) for state in better]
        return max(pf_of(*self.drifted(code, state, elapsed)) for state, elapsed in candidates)

    def evaluate(self, planned=False):
        self.failure_probability = any_of(self.pf(code, planned) for code in self.runs)
        self.readings = {
            code: self.drifted(code, runs[-1][0], self.t - runs[-1][1]) for code, runs in self.runs.items()
        }
        if self.model == "handbook" or not self.runs:
            self.clock = None
            return
        if self.staged:
            self.set_hidden(self.hidden)
        self.clock, self.rated_at = self.t if self.clock is None else self.clock, self.t
        self.horizon = max(self.t - self.born, self.period) if self.basis == "age" else self.period
        self.alpha = self.horizon / (-math.log1p(-self.failure_probability)) ** (1 / self.shape)

    def rate(self, ratings):
        ratings = {code: state for code, state in ratings.items() if state != "not-inspected"}
        if not ratings:
            return
        was_failed, found = self.failed, []
        for code, state in ratings.items():
            runs, self.seen[code] = self.runs.pop(code, []), self.t
            if state == "not-applicable":
                continue
            if not runs or state != runs[-1][0]:
                worse = not runs or fresh_pf(self.states[code][state]) >= fresh_pf(self.states[code][runs[-1][0]])
                runs = [*runs, (state, self.t)] if worse else [(state, self.t)]
                found += [code] if worse else []
            self.runs[code] = runs
        self.evaluate()
        if was_failed and not self.failed:
            self.test(1)
            found = self.runs
        if self.model == "condition":
            self.cells += max(-math.log1p(-any_of(map(self.pf, found))) - self.cells.mean(), 0)

    def replace(self, indicators):
        self.renew(self.t)
        self.rate({code: min(self.states[code], key=lambda s: fresh_pf(self.states[code][s])) for code in indicators})
        self.test(1)

    def on_demand(self):
        out = min(self.hidden + sum(chance for until, chance in self.outages if self.t < until), 1)
        return out + (1 - out) * self.node.get("start_failure", 0)


class Spillway:
    """A site on `as_of`. Without `rivals`, planned inspections follow the plain drift rule alone."""

    def __init__(self, site, as_of, model, *, rivals=True):
        self.site, self.now = site, years(as_of)
        self.nodes = {node["code"]: node for node in site["nodes"]}
        self.tests = {test["code"]: test for test in site["tests"]}
        self.root = site["nodes"][0]["code"]
        keys = ("inspections", "tests_performed", "repairs")
        records = [(key, each) for key in keys for each in site.get(key, []) if each["date"] <= as_of]
        self.start = min((years(each["date"]) for _, each in records), default=self.now)
        leaves = [code for code in self.nodes if not self.children(code)]
        self.parts = {code: Part(site, self.nodes[code], model, self.start, rivals) for code in leaves}
        self.down = []  # (node, the test that it failed)

        def order(item):
            key, record = item
            return record["date"], key != "inspections", record.get("time", "99" if key == "repairs" else "")

        for key, record in sorted(records, key=order):
            self.wait(years(record["date"]))
            getattr(self, key)(record)
        self.wait(self.now)
        self.held = {code for code, _ in self.down} | {code for code, part in self.parts.items() if part.failed}

    def children(self, code):
        return [each for each, node in self.nodes.items() if node.get("parent") == code]

    def under(self, codes, follow=""):
        found = set(codes)
        for code in codes:
            found |= self.under(self.children(code) + self.nodes[code].get(follow, []), follow)
        return found

    def eta(self, test, code):
        scope = self.under(self.tests[test].get("scope", [self.root]), "depends_on")
        return self.nodes[code].get("detects", {}).get(test, 0) * (code in scope)

    def wait(self, t):
        for part in self.parts.values():
            part.wait(t)

    def inspections(self, record):
        for code, ratings in record.get("ratings", {}).items():
            self.parts[code].rate(ratings)

    def tested(self, record):
        return record.get("nodes") or self.tests[record["test"]].get("scope", [self.root])

    def tests_performed(self, record):
        test, passed = record["test"], record.get("passed", True)
        reached = self.under(self.tested(record), "depends_on")
        for code in reached & self.parts.keys():
            self.parts[code].last_test[test] = years(record["date"])
            self.parts[code].test(self.eta(test, code) * passed)

        def cleared(code, failed):
            if test == failed["test"]:
                return code in reached or reached >= set(self.tested(failed))
            pairs = [(self.eta(test, c), self.eta(failed["test"], c)) for c in self.under([code]) & self.parts.keys()]
            return code in reached and all(new >= old for new, old in pairs) and any(new for new, _ in pairs)

        if passed:
            self.down = [each for each in self.down if not cleared(*each)]
        else:
            self.down += [(code, record) for code in ([record["cause"]] if "cause" in record else self.tested(record))]

    def repairs(self, record):
        mended = self.under([record["node"]])
        for code in mended & self.parts.keys() if record.get("replaced") else ():
            self.parts[code].replace(self.parts[code].states)
        self.inspections(record)
        for code in mended & self.parts.keys():
            self.parts[code].test(1)
        self.down = [(c, test) for c, test in self.down if c not in mended and record["node"] not in self.under([c])]

    def plan(self, code):
        """When each kind of event next falls for one part, and how often."""
        part, plan = self.parts[code], {}
        if part.clock is not None:
            plan["inspect"] = part.rated_at, self.site["inspection_interval_years"]
        for name, test in self.tests.items():
            last, interval = part.last_test.get(name, self.start), test["interval_years"]
            if self.eta(name, code) and self.now - last <= 1.25 * interval + TINY:
                plan[name] = last, interval
        if "replace_at_age_years" in part.node:
            plan["replace"] = part.born, part.node["replace_at_age_years"]
        return {
            name: [next(last + k * gap for k in itertools.count(1) if last + k * gap > self.now + TINY), gap]
            for name, (last, gap) in plan.items()
        }

    def follow_plan(self, code, plan):
        part, replace = self.parts[code], False
        for name, entry in plan.items():
            if entry[0] > part.t + TINY:
                continue
            entry[0] += entry[1]
            if name == "inspect":
                part.evaluate(planned=True)
            elif name in self.tests:
                before = part.hidden
                part.test(self.eta(name, code))
                testing = part.t + part.node.get("test_hours", {}).get(name, 0) / 8766
                part.outages += [
                    (testing, 1),
                    (testing + part.node.get("repair_hours", 0) / 8766, before - part.hidden),
                ]
                replace |= before > part.node.get("replace_above", 1)
            replace |= name == "replace"
        if replace:
            part.replace(list(part.runs))
            if "replace" in plan:
                plan["replace"][0] = part.t + plan["replace"][1]

    def forecast(self, span):
        """Each node's unavailability now, and its mean over the span."""
        plans = {code: self.plan(code) for code in self.parts}
        nodes, shares = np.polynomial.legendre.leggauss(14)
        samples, weights, t = [[part.on_demand() for part in self.parts.values()]], [0], self.now
        while t < self.now + span - TINY:
            corners = [self.now + span, t + 1]
            for code, part in self.parts.items():
                self.follow_plan(code, plans[code])
                corners += [entry[0] for entry in plans[code].values()] + [until for until, _ in part.outages]
                if part.clock is not None:
                    corners.append(part.clock + part.period * (1 + (t + TINY - part.clock) // part.period))
            end = min(corner for corner in corners if corner > t + TINY)
            for s, share in zip((nodes + 1) / 2, shares, strict=True):  # t = s² smooths a steep start
                self.wait(t + (end - t) * s * s)
                samples.append([part.on_demand() for part in self.parts.values()])
                weights.append(share * s * (end - t) / span)
            self.wait(t := end)
        curves = self.system(dict(zip(self.parts, np.array(samples).T, strict=True)))
        return {code: (curve[0], curve @ weights) for code, curve in curves.items()}

    def system(self, totals):
        totals = {code: np.ones_like(u) if code in self.held else u for code, u in totals.items()}
        events = []  # (the parts that it fails, its probability)
        for group in self.site.get("common_causes", []):
            members, alphas = group["members"], group.get("alpha", [])
            shares = {tuple(members): group["beta"]} if "beta" in group else {}
            for k, alpha in list(enumerate(alphas, 1))[1:]:
                share = k * alpha / sum(i * a for i, a in enumerate(alphas, 1)) / math.comb(len(members) - 1, k - 1)
                shares |= dict.fromkeys(itertools.combinations(members, k), share)
            events += [(hit, share * np.min([totals[c] for c in hit], axis=0)) for hit, share in shares.items()]
        for code, total in totals.items():
            common = -np.expm1(sum(np.log1p(-p) for hit, p in events if code in hit))
            events.append(((code,), (total - common) / (1 - common)))
        happened = np.array(list(itertools.product([False, True], repeat=len(events)))).T
        chance = math.prod(np.where(on[:, None], p, 1 - p) for on, (_, p) in zip(happened, events, strict=True))

        def fails(code):
            node = self.nodes[code]
            children = [each for each in self.children(code) if self.nodes[each].get("essential", True)]
            needs = {"all": len(children), "any": 1}.get(node.get("needs", "all"), node.get("needs"))
            causes = [on for on, (hit, _) in zip(happened, events, strict=True) if code in hit]
            causes += [fails(each) for each in node.get("depends_on", [])]
            return (
                sum(causes, np.zeros(len(chance))) + (sum(~fails(c) for c in children) < needs) + (code in self.held)
                > 0
            )

        return {code: fails(code) @ chance for code in self.nodes}

    def ci(self, code):
        """Mean and standard deviation, or None with no rating below. Ask before the forecast."""
        if code in self.parts:
            part = self.parts[code]
            items = [(part.weights[each], part.readings[each]) for each in part.runs]
        else:
            items = [(self.nodes[each].get("weight", 1), self.ci(each)) for each in self.children(code)]
        items = [(weight, ci) for weight, ci in items if ci]
        if not (total := sum(weight for weight, _ in items)):
            return None
        return sum(w * ci[0] for w, ci in items) / total, math.sqrt(sum((w * ci[1]) ** 2 for w, ci in items)) / total
