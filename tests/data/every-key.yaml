# Synthetic. Gives every key of the site file a value other than its default.
format: gatewatch-site/1
code: every-key
name: Barrage de l’Île <Łódź>
description: "Two lines\nof text"
synthetic: true
credit: Invented for the tests
assumed: a hoist on each gate
dam_class: High
availability_limit: 0.99
time_zone: America/Winnipeg
commissioned: 2015-01-01
inspection_interval_years: 2
assumptions:
  reference_period_years: 3
  scale_basis: age
  inspector_accuracy: 0.9
  failure_ci_mean: 24
  failure_ci_sd: 12.5
  design_life_years: 60
  design_life_ci: 39
  red_flag_ci: 45
  failed_ci: 10
  lapse_intervals: 1.5
  k_factors: life
  test_reading: coverage
tables:
  - code: own
    version: 2
    name: Own table
    category: structural
    origin: project
    source: Invented
    function: Holds the gate
    note: A note
    indicators:
      - code: rust
        name: Rust
        weight: 2
        states:
          - {code: "no", ci: [70, 100], text: None}
          - {code: "10", ci: [10, 69.5], inferred: A guess}
tests:
  - code: lift
    name: Lift
    interval_years: 2
    cost: 1200.5
    scope: [gates]
    first_date: 2020-04-01
    first_dates: {frame: 2020-05-01}
    past_intervals: [{until: 2019-01-01, interval_years: 1}]
    source: The manual
nodes:
  - {code: top, name: Spillway}
  - {code: gates, name: Gates, parent: top, needs: 2, weight: 0.7}
  - code: brake
    name: Brake
    parent: gates
    depends_on: [grid]
    table: hoist-brake
    shape: 3
    detects: {lift: 0.8}
    handbook: {life_years: 40, k: [2, 1.3], duty: 0.1, source: A handbook}
    installed: 2016-01-01
    design_life_years: 30
    start_failure: 1.0e-12
    test_reading: chance
    test_hours: {lift: 4}
    repair_hours: 48
    replace_at_age_years: 25
    replace_above: 0.5
    note: Rebuilt once
    sources: {shape: A handbook}
  - code: frame
    name: Frame
    parent: gates
    table: own@2
    handbook: {stages: [[22, 2], [18, 2.2], [18, 2.2], [17, 3], [15, 3]], skip: 0.1, repair_to: 4}
  - {code: grid, name: Grid, parent: top, essential: false}
  - {code: old, name: Old winch, parent: top, added: 2016-01-01, retired: 2021-01-01}
common_causes:
  - {code: ice, name: Ice, members: [brake, frame], beta: 0.1, source: Assumed}
  - {code: storm, name: Storm, members: [grid, old], alpha: [0.9, 0.1]}
scenarios:
  - {code: outage, name: Grid lost, lost: [grid]}
inspections:
  - {id: first, date: 2020-06-01, ratings: {brake: {holding: holds}}}
  - id: second
    date: 2020-06-01
    amends: first
    reason: Wrong state
    author: A. Inspector
    comment: Rain
    status: reviewed
    reviewer: An Engineer
    reviewed_on: 2020-06-09
    review_comment: Agreed
    node: gates
    ratings:
      brake: {holding: {state: failed, score: 5, comment: Seized}}
      frame: {rust: 50, sealing: {state: worn, table: seals}}
  - {date: 2022-06-01, status: draft, ratings: {frame: {rust: "no"}}}
tests_performed:
  - id: lift-1
    date: 2020-06-02
    time: 10:30
    test: lift
    nodes: [brake]
    passed: false
    cause: brake
    opening_percent: 10
    power_source: standby
    readings: [{name: Current, value: 41.5, unit: A}]
  - {date: 2020-06-02, test: lift, amends: lift-1, withdrawn: true}
repairs:
  - {date: 2020-07-01, node: brake, predates_finding: true}
  - {date: 2020-08-01, node: brake, replaced: true}
