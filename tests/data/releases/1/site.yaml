format: gatewatch-site/1
code: kestrel
name: =cmd" onx="<script>x()</script><b>zebra kestrel
description: =cmd" onx="<script>x()</script><b>zebra description
synthetic: true
dam_class: =cmd" onx="<script>x()</script><b>zebra class
availability_limit: 0.999
commissioned: '2010-01-01'
tables:
- code: local
  name: =cmd" onx="<script>x()</script><b>zebra table
  note: =cmd" onx="<script>x()</script><b>zebra note
  indicators:
  - code: wear
    name: =cmd" onx="<script>x()</script><b>zebra wear
    states:
    - code: good
      ci: [85, 100]
      text: =cmd" onx="<script>x()</script><b>zebra good
    - code: fair
      ci: [55, 69]
      text: =cmd" onx="<script>x()</script><b>zebra fair
    - code: poor
      ci: [10, 24]
      text: =cmd" onx="<script>x()</script><b>zebra poor
- code: own
  name: =cmd" onx="<script>x()</script><b>quagga table
  note: =cmd" onx="<script>x()</script><b>quagga note
  indicators:
  - code: wear
    name: =cmd" onx="<script>x()</script><b>quagga wear
    states:
    - code: good
      ci: [85, 100]
      text: =cmd" onx="<script>x()</script><b>quagga good
    - code: fair
      ci: [55, 69]
      text: =cmd" onx="<script>x()</script><b>quagga fair
    - code: poor
      ci: [10, 24]
      text: =cmd" onx="<script>x()</script><b>quagga poor
tests:
- {code: partial-lift, name: =cmd" onx="<script>x()</script><b>zebra partial-lift, interval_years: 1, cost: 1000}
- {code: full-travel, name: =cmd" onx="<script>x()</script><b>zebra full-travel, interval_years: 5, cost: 9000}
nodes:
- {code: spillway, name: =cmd" onx="<script>x()</script><b>zebra spillway}
- {code: gates, name: =cmd" onx="<script>x()</script><b>zebra gates, parent: spillway}
- code: gate-1
  name: =cmd" onx="<script>x()</script><b>zebra gate-1
  parent: gates
  depends_on: [generator]
- code: gate-1-brake
  name: =cmd" onx="<script>x()</script><b>zebra gate-1-brake
  parent: gate-1
  table: local
  detects: {partial-lift: 0.8, full-travel: 1}
  handbook: {life_years: 80}
- code: gate-2
  name: =cmd" onx="<script>x()</script><b>zebra gate-2
  parent: gates
  depends_on: [generator]
- code: gate-2-brake
  name: =cmd" onx="<script>x()</script><b>zebra gate-2-brake
  parent: gate-2
  table: local
  detects: {partial-lift: 0.8, full-travel: 1}
  handbook: {life_years: 80}
- code: generator
  name: =cmd" onx="<script>x()</script><b>zebra generator
  parent: spillway
  table: local
  detects: {partial-lift: 0.8, full-travel: 1}
  handbook: {life_years: 80}
- {code: hut, name: =cmd" onx="<script>x()</script><b>zebra hut, parent: spillway, table: own}
common_causes:
- code: brakes
  name: =cmd" onx="<script>x()</script><b>zebra brakes
  members: [gate-1-brake, gate-2-brake]
  beta: 0.1
scenarios:
- code: flood
  name: =cmd" onx="<script>x()</script><b>zebra flood
  kind: flood
  note: =cmd" onx="<script>x()</script><b>zebra note
  gate_group: gates
  capacities: {gate-1: 150, gate-2: 150}
  seasons:
  - {name: =cmd" onx="<script>x()</script><b>zebra spring, location: 100, scale: 30}
inspections:
- date: '2024-10-12'
  id: first
  author: A. Tester
  ratings:
    gate-1-brake: {wear: good}
    gate-2-brake: {wear: good}
    generator: {wear: good}
- date: '2026-11-21'
  id: inspection
  author: =cmd" onx="<script>x()</script><b>quagga inspector
  comment: =cmd" onx="<script>x()</script><b>zebra comment
  ratings:
    gate-1-brake:
      wear: {state: poor, comment: =cmd" onx="<script>x()</script><b>zebra comment}
tests_performed:
- {date: '2024-10-12', id: first-partial-lift, author: A. Tester, test: partial-lift}
- {date: '2024-10-12', id: first-full-travel, author: A. Tester, test: full-travel}
- date: '2026-12-01'
  id: test
  author: =cmd" onx="<script>x()</script><b>quagga inspector
  comment: =cmd" onx="<script>x()</script><b>zebra comment
  status: reviewed
  reviewer: =cmd" onx="<script>x()</script><b>quagga manager
  reviewed_on: '2026-12-21'
  review_comment: =cmd" onx="<script>x()</script><b>zebra comment
  test: partial-lift
  nodes: [gate-2]
  passed: false
  cause: gate-2-brake
  readings:
  - {name: =cmd" onx="<script>x()</script><b>zebra current, value: 12, unit: =cmd" onx="<script>x()</script><b>zebra A}
repairs:
- date: '2026-12-11'
  id: repair
  author: =cmd" onx="<script>x()</script><b>quagga inspector
  comment: =cmd" onx="<script>x()</script><b>zebra comment
  node: generator
  ratings:
    generator:
      wear: {state: good, comment: =cmd" onx="<script>x()</script><b>zebra comment}
