format: gatewatch-study/1
title: Gate 1 hoist, life-cycle plan (synthetic)
site: alder-creek
synthetic: true
narrative: {project: 'This study is synthetic: the dam and every figure in it are invented. Alder Creek is a high-consequence
    dam with two vertical lift gates, each raised by its own wire-rope hoist. The design flood needs both gates. The hoist
    of gate 1 was rebuilt about three years before this study, after 35 years of service.', problem: 'The first hoist was
    run until it failed. In its last ten years a rope broke, the brake slipped twice and the reducer had to be stripped, and
    each time the pool was held down for weeks while parts were made. The owner wants to know, for each part of the new hoist,
    whether spares, overhauls or a planned renewal cost less than waiting for it to fail again, and in which year to budget
    for them.', selection: 'Nine parts of the hoist were scored by the criteria of EC 1110-2-6062, table 7-2, with the likelihood
    of problems and the impact on service counted twice. None was screened out for being new, since the plan covers 50 years.
    Those that scored 21 or less were carried forward. The limit switches are duplicated and the control panel can be bypassed
    by hand, so neither was.', scenarios: 'In the base condition each part is repaired when it fails. Advance maintenance
    adds overhauls that slow or undo ageing. Spares leave the hazard as it is and shorten the outage. Replacement renews the
    part in the dry season of one chosen year, and every year of the study was tried.', analysis: 'Each part takes its hazard
    from the best evidence at hand: the inspection record for the motor, the handbook curve for the bearings, handbook rates
    for the gear train, limit states for the drum shaft and the drum''s support, a panel for the brake, and the owner''s fleet
    record for the ropes. While the gate is out of service the pool must be held down, which is valued at the energy and water
    supply lost each day. A planned outage in the dry season costs a tenth as much.', other_costs: Yearly servicing and a
    load test every five years are the same in every alternative. Upkeep that an alternative changes is counted with its component.,
  summary: 'No single strategy suits the whole hoist, so the plan takes the cheapest for each part. The hoist is young and
    nothing needs renewing now: the money that pays soonest goes on spares. The ropes are the first part to budget for. The
    risk section values flood losses only, which the event trees leave out, so its benefits are in addition. Repeat the study
    after each five-yearly inspection.'}
economics:
  first_year: 2027
  discount_percent: 3
  currency: CAD
  outage_cost_per_day: 18000
  other_costs:
  - {name: Lubrication and servicing, cost: 6000}
  - {name: Load test, cost: 14000, every_years: 5, first_year: 2029}
screening:
  candidates:
  - {code: gate-1-ropes, name: Wire ropes, redundancy: 1, condition: 3, likelihood: 1, service_impact: 1, other_impact: 2}
  - {code: gate-1-brake, name: Hoist brake, redundancy: 1, condition: 3, likelihood: 2, service_impact: 1, other_impact: 1}
  - {code: gate-1-gears, name: Gear train, redundancy: 1, condition: 3, likelihood: 3, service_impact: 1, other_impact: 3}
  - {code: gate-1-shafts, name: Drum shaft, redundancy: 1, condition: 3, likelihood: 3, service_impact: 1, other_impact: 2}
  - {code: gate-1-drum, name: Drum support, redundancy: 1, condition: 3, likelihood: 4, service_impact: 1, other_impact: 2}
  - {code: gate-1-bearings, name: Bearings, redundancy: 1, condition: 3, likelihood: 3, service_impact: 2, other_impact: 4}
  - {code: gate-1-motor, name: Lifting motor, redundancy: 2, condition: 3, likelihood: 3, service_impact: 2, other_impact: 4}
  - {code: gate-1-motor-control, name: Motor control panel, redundancy: 4, condition: 3, likelihood: 3, service_impact: 4,
    other_impact: 5, value_at_risk: 60000}
  - {code: gate-1-limit-switches, name: Limit switches, redundancy: 5, condition: 3, likelihood: 2, service_impact: 4, other_impact: 4,
    value_at_risk: 25000}
  weights: {likelihood: 2, service_impact: 2}
  threshold: 21
components:
- code: gate-1-ropes
  name: Wire ropes
  description: A rope fails when it breaks or must be taken out of service at once.
  installed_year: 2024
  source: history
  history:
    lives:
    - {age_years: 17}
    - {age_years: 22}
    - {age_years: 25}
    - {age_years: 27, count: 2}
    - {age_years: 30}
    - {age_years: 32}
    - {age_years: 35}
    - {age_years: 38}
    - {age_years: 9, failed: false, count: 4}
    - {age_years: 18, failed: false, count: 4}
    - {age_years: 28, failed: false, count: 3}
    source: Synthetic record of the owner's hoists.
  tree:
    branches:
    - {name: Rope breaks and the gate drops, probability: 0.15, repair_cost: 420000, damage_cost: 150000, outage_days: 90,
      effect: as-new, outage_days_with_spares: 70}
    - {name: Broken strands found under load, probability: 0.85, repair_cost: 95000, outage_days: 30, effect: as-new, outage_days_with_spares: 12}
  maintenance_cost: 1500
  spares: {description: One set of socketed ropes in dry storage., cost: 55000, yearly_cost: 1200}
  replacement: {cost: 70000, outage_days: 4, outage_cost_per_day: 1800, description: New ropes in the dry season., year: 2049}
- code: gate-1-brake
  name: Hoist brake
  description: The brake fails when it will not hold the gate, or will not release.
  installed_year: 2024
  source: elicitation
  elicitation:
    question: Of 100 brakes like this one, serviced as it is, how many will have failed by each age? And how severe will the
      failure be? (The panel and its answers are synthetic.)
    ages_years: [10, 20, 30, 40, 55]
    first_round:
    - expert: 1
      probabilities: [0.02, 0.1, 0.3, 0.55, 0.85]
      reasons: Springs lose their set after about 25 years.
    - expert: 2
      probabilities: [0.1, 0.35, 0.6, 0.85, 0.99]
      reasons: The first brake slipped twice. The hoist house is damp.
    - expert: 3
      probabilities: [0.01, 0.05, 0.12, 0.25, 0.5]
      reasons: It runs only a few hours a year.
    - expert: 4
      probabilities: [0.04, 0.15, 0.35, 0.6, 0.9]
      reasons: Thruster seals harden whether or not it runs.
    - expert: 5
      probabilities: [0.03, 0.2, 0.45, 0.7, 0.95]
      reasons: Linings glaze on brakes that are seldom used.
    discussion: The panel agreed that age matters more than use, and learned that the rebuilt hoist house is heated.
    second_round:
    - expert: 1
      probabilities: [0.02, 0.12, 0.3, 0.55, 0.85]
      branch_probabilities: [0.05, 0.35, 0.6]
      confidence: high
      reasons: Little changed.
    - expert: 2
      probabilities: [0.05, 0.2, 0.4, 0.65, 0.92]
      branch_probabilities: [0.1, 0.4, 0.5]
      confidence: medium
      reasons: Heating removes most of the damp.
    - expert: 3
      probabilities: [0.02, 0.08, 0.22, 0.42, 0.75]
      branch_probabilities: [0.03, 0.27, 0.7]
      confidence: low
      reasons: Persuaded that seals age while idle.
    - expert: 4
      probabilities: [0.03, 0.14, 0.33, 0.58, 0.88]
      branch_probabilities: [0.05, 0.3, 0.65]
      confidence: high
      reasons: Little changed.
    - expert: 5
      probabilities: [0.03, 0.15, 0.36, 0.6, 0.9]
      branch_probabilities: [0.08, 0.32, 0.6]
      confidence: medium
      reasons: Monthly tests keep the linings bedded.
    fit: weibull
    sets_branches: true
  tree:
    branches:
    - {name: Gate runs away, probability: 0.05, repair_cost: 650000, damage_cost: 200000, outage_days: 120, effect: as-new}
    - {name: Brake must be rebuilt, probability: 0.35, repair_cost: 38000, outage_days: 28, effect: set-back, set_back_years: 13,
      outage_days_with_spares: 20}
    - {name: Linings and springs changed, probability: 0.6, repair_cost: 7000, outage_days: 7, effect: set-back, set_back_years: 4,
      outage_days_with_spares: 3}
  maintenance_cost: 800
  advance_maintenance:
    description: New springs, seals and linings every twelve years.
    overhauls:
    - {cost: 14000, outage_days: 2, outage_cost_per_day: 1800, year: 2036, set_back_years: 10}
    - {cost: 14000, outage_days: 2, outage_cost_per_day: 1800, year: 2048, set_back_years: 10}
    - {cost: 14000, outage_days: 2, outage_cost_per_day: 1800, year: 2060, set_back_years: 10}
  spares: {description: 'A thruster, springs and linings.', cost: 16000, yearly_cost: 300}
  replacement: {cost: 85000, outage_days: 5, outage_cost_per_day: 1800, description: A new brake.}
- code: gate-1-gears
  name: Gear train
  description: The reducer, the open gears and their couplings, in series.
  installed_year: 2024
  source: machinery
  operation:
    cycle_seconds: 1500
    cycles_per_year: 140
    counted:
    - {year: 2024, cycles: 210}
    - {year: 2025, cycles: 128}
    - {year: 2026, cycles: 144}
    idle_ageing: 0.2
  machinery:
    parts:
    - {name: Speed reducer, failures_per_million_hours: 5, k1: 1.5, k2: 0.6, shape: 3, source: 'Rate and shape: EC 1110-2-6062,
        figure B-59, illustrative'}
    - {name: Spur gear, quantity: 4, failures_per_million_hours: 3.2232, k1: 1.5, k2: 0.6, shape: 3, source: 'Rate and shape:
        EC 1110-2-6062, figure B-59, illustrative'}
    - {name: Coupling, quantity: 4, failures_per_million_hours: 1.0038, k1: 1.5, k2: 0.6, source: 'Rate: EC 1110-2-6062, figure
        B-59, illustrative'}
  tree:
    branches:
    - {name: Gear train wrecked, probability: 0.05, repair_cost: 380000, outage_days: 200, effect: as-new, outage_days_with_spares: 60}
    - {name: Major part replaced, probability: 0.35, repair_cost: 60000, outage_days: 70, effect: set-back, set_back_years: 4,
      outage_days_with_spares: 6}
    - {name: Minor part replaced, probability: 0.6, repair_cost: 8000, outage_days: 10, effect: set-back, set_back_years: 2,
      outage_days_with_spares: 1}
  maintenance_cost: 2500
  spares: {description: 'A reducer, a pinion and couplings, shared with gate 2.', cost: 65000, yearly_cost: 500}
  replacement: {cost: 290000, outage_days: 15, outage_cost_per_day: 1800, description: A new gear train.}
- code: gate-1-shafts
  name: Drum shaft
  description: A fatigue crack from the keyway reaches its critical length.
  installed_year: 2024
  source: limit-state
  limit_state:
    description: From the fatigue crack template, with synthetic figures.
    capacity: (first_length ^ (1 - m / 2) - critical_length ^ (1 - m / 2)) / (m / 2 - 1)
    demand: used
    variables:
    - {name: first_length, distribution: lognormal, drawn: once, mean: 0.001, sd: 0.0005, truncate_above: 0.005, unit: m}
    - {name: critical_length, distribution: triangular, drawn: once, low: 0.015, mode: 0.025, high: 0.04, unit: m}
    - {name: C, distribution: lognormal, drawn: once, mean: 7.0e-12, sd: 2.5e-12, unit: 'm a cycle, with ΔK in MPa√m'}
    - {name: Q, distribution: uniform, drawn: once, low: 1.1, high: 1.4}
    - name: stress_range
      distribution: empirical
      drawn: yearly
      values: [80, 100, 120, 150]
      weights: [30, 40, 22, 8]
      unit: MPa
    correlations:
    - {first: first_length, second: Q, coefficient: 0.3}
    formulas:
    - {name: m, expression: '3'}
    - {name: cycles, expression: 140 * 40, unit: a year, source: 140 lifts of 40 turns}
    accumulators:
    - {name: used, yearly_increase: cycles * C * (Q * stress_range * sqrt(pi)) ^ m}
    snapshot_age_years: 40
  tree:
    branches:
    - {name: Shaft breaks, probability: 0.25, repair_cost: 520000, damage_cost: 150000, outage_days: 150, effect: as-new}
    - {name: New shaft needed, probability: 0.3, repair_cost: 170000, outage_days: 75, effect: as-new}
    - {name: Crack ground out and welded, probability: 0.45, repair_cost: 30000, outage_days: 12, effect: set-back, set_back_years: 5,
      temporary: true}
    after_temporary: [0.3, 0.7, 0]
  advance_maintenance:
    description: The keyway is dressed and peened, which helps less each time.
    overhauls:
    - {cost: 22000, outage_days: 5, outage_cost_per_day: 1800, year: 2052, freeze_years: 3}
    - {cost: 22000, outage_days: 5, outage_cost_per_day: 1800, year: 2057, freeze_years: 2}
    - {cost: 22000, outage_days: 5, outage_cost_per_day: 1800, year: 2062, freeze_years: 1}
  replacement: {cost: 130000, outage_days: 12, outage_cost_per_day: 1800, description: A new shaft., earliest_year: 2029}
- code: gate-1-drum
  name: Drum support
  description: The drum's pedestal stands in the spray, and yields once it has thinned.
  installed_year: 2024
  source: limit-state
  limit_state:
    description: From the corrosion loss template, with a synthetic thickness and stress.
    capacity: yield_strength * remaining / thickness
    demand: stress * concentration
    variables:
    - {name: yield_strength, distribution: lognormal, drawn: once, mean: 268.1, sd: 37.5, truncate_below: 230.6, truncate_above: 351.6,
      unit: MPa, source: 'EC 1110-2-6062, appendix B'}
    - {name: A, distribution: lognormal, drawn: once, mean: 140, sd: 42, truncate_below: 56, truncate_above: 224, unit: µm,
      source: 'EC 1110-2-6062, appendix B'}
    - {name: concentration, distribution: uniform, drawn: once, low: 1.1, high: 1.4}
    - {name: stress, distribution: normal, drawn: yearly, mean: 120, sd: 14, truncate_below: 0, unit: MPa}
    formulas:
    - {name: thickness, expression: '12', unit: mm}
    - {name: loss, expression: '2 * A / 1000 * max(t - 20, 0) ^ 0.667', unit: mm}
    - {name: remaining, expression: 'max(thickness - loss, 0)', unit: mm}
    snapshot_age_years: 50
  tree:
    branches:
    - {name: Pedestal buckles, probability: 0.1, repair_cost: 480000, outage_days: 110, effect: as-new}
    - {name: Pedestal plated and strengthened, probability: 0.9, repair_cost: 75000, outage_days: 25, effect: no-more-failures}
    by_age:
    - from_age_years: 45
      probabilities: [0.25, 0.75]
  advance_maintenance:
    description: Blast and repaint before the coating has failed.
    overhauls:
    - {cost: 35000, outage_days: 6, outage_cost_per_day: 1800, year: 2044, freeze_years: 20}
  replacement: {cost: 210000, outage_days: 20, outage_cost_per_day: 1800, description: A new pedestal.}
- code: gate-1-bearings
  name: Bearings
  installed_year: 2024
  source: handbook
  k: [1.5, 1.1]
  operation: {cycle_seconds: 1500, cycles_per_year: 140, idle_ageing: 0.3}
  tree:
    branches:
    - {name: Bearing seizes and scores the shaft, probability: 0.2, repair_cost: 70000, outage_days: 35, effect: as-new, outage_days_with_spares: 25}
    - {name: Bearing replaced, probability: 0.8, repair_cost: 9000, outage_days: 10, effect: set-back, set_back_years: 10,
      outage_days_with_spares: 2}
  spares: {description: One bearing of each size., cost: 12000, yearly_cost: 200}
  replacement: {cost: 42000, outage_days: 6, outage_cost_per_day: 1800, description: All bearings renewed.}
- code: gate-1-motor
  name: Lifting motor
  installed_year: 2024
  source: condition
  tree:
    branches:
    - {name: Windings burn out, probability: 0.3, repair_cost: 45000, outage_days: 40, effect: as-new, outage_days_with_spares: 2}
    - {name: Repaired in place, probability: 0.7, repair_cost: 6000, outage_days: 5, effect: set-back, set_back_years: 2,
      outage_days_with_spares: 2}
  maintenance_cost: 600
  spares: {description: 'A spare motor, shared with gate 2.', cost: 19000, yearly_cost: 300}
  replacement: {cost: 48000, outage_days: 3, outage_cost_per_day: 1800, description: A new motor.}
outside_models:
- name: Hoist anchor bolts with the gate jammed
  description: Synthetic results of a frame model, in kN.
  capacity_mean: 940
  capacity_sd: 85
  demand_at_means: 610
  runs:
  - {variable: Motor stall torque, demand_below: 555, demand_above: 665}
  - {variable: Gear efficiency, demand_below: 588, demand_above: 632}
risk:
  description: Flood losses downstream if gate 1 stays shut, by the year's peak pool. Synthetic.
  levels:
  - {level: 412, exceedance: 1}
  - {level: 412.5, exceedance: 0.2, consequence: 100000}
  - {level: 413, exceedance: 0.04, consequence: 2000000}
  - {level: 413.5, exceedance: 0.01, consequence: 15000000}
  - {level: 414, exceedance: 0.002, consequence: 80000000}
  - {level: 414.5, exceedance: 0.0003, consequence: 240000000}
  - {level: 415, exceedance: 3.0e-05, consequence: 400000000}
  modes:
  - name: Mechanical
    fragility: [0.0002, 0.0004, 0.001, 0.003, 0.01, 0.04, 0.15]
    component: gate-1-gears
  - name: Electrical
    fragility: [0.0005, 0.0006, 0.001, 0.002, 0.006, 0.03, 0.3]
    doubling_years: 12
    installed_year: 2024
  - name: Structural
    fragility: [0, 1.0e-05, 5.0e-05, 0.0003, 0.002, 0.015, 0.1]
    doubling_years: 20
    installed_year: 2024
  programmes:
  - name: Everything every 25 years
    cycles:
    - {every_years: 25, cost: 900000}
  - name: Machinery every 15 years, structure every 30
    cycles:
    - modes: [Mechanical, Electrical]
      every_years: 15
      cost: 420000
    - modes: [Structural]
      every_years: 30
      cost: 480000
  - name: Electrical equipment every 18 years
    cycles:
    - modes: [Electrical]
      every_years: 18
      cost: 110000
