id: msci-all-colombia
name: MSCI All Colombia
rulebook: MSCI All Colombia Index, April 2013
extends: common/msci

parameters:
  msci-imi-cutoff-usd: {rule: 2.2.1; default (A), currency: USD, default: 300 million}

reviews:
  - rule: 4.1; reference and pricing dates (A)
    months: [11]
    reference: last session of previous month
    pricing: 9 sessions before effective
    effective: last session
  - rule: "4.2"
    kind: reweighting
    can_start: true
    months: [2, 5, 8]
    reference: last session of previous month
    pricing: 9 sessions before effective
    effective: last session
    additions:
      - {rule: "4.2", take: any, list: msci-colombia-imi}

universe:
  rule: 2.1 (A)
  any:
    - {country: CO}
    - {operations: CO, headquarters: CO}
    - {operations: CO, exchange: XBOG}

# The constituents' thresholds are those of 4.1.2.
eligibility:
  - rule: 2.2.1
    measure: company_full_cap
    min: 50% of msci-imi-cutoff-usd
    constituent_min: 25% of msci-imi-cutoff-usd
  - rule: 2.2.2
    measure: float_cap
    min: 25% of msci-imi-cutoff-usd
    constituent_min: 12.5% of msci-imi-cutoff-usd
  - rule: 2.2.3
    name: liquidity
    all:
      - {measure: atvr_12m, min: 7.5%, constituent_above: 2.5%}
      - {measure: atvr_3m, min: 7.5%, constituent_above: 2.5%}
      - {measure: frequency_3m, min: 50%, constituent_above: 40%}
  - rule: 2.2.4
    name: fif
    any:
      - {measure: fif, min: 15%}
      - measure: float_cap  # 1.8 times 2.2.2
        above: 45% of msci-imi-cutoff-usd
        constituent_above: 22.5% of msci-imi-cutoff-usd
  - {rule: 2.2.5, applies_to: outsiders, measure: months_listed, as_of: effective, min: 3}

selection:
  rule: 3, 4.1.3
  rank_by: float_cap
  steps:
    - {take: any, list: msci-acwi-imi}
    - {take: any, list: msci-colombia-imi}
    - {take: eligible, who: constituents}
    - {name: entry, take: eligible, top: 15}
    - name: large_ipo
      take: ineligible
      where: [{measure: months_listed, as_of: effective, below: 3}]
      larger_than_rank: 10
    - {name: fill_eligible, take: eligible, until: 25}
    - {name: fill_constituents, take: ineligible, who: constituents, until: 25}
    - {name: fill_ineligible, take: ineligible, until: 25}
  phase_out: {rule: 4.1.4, failing: liquidity, factor: 50%}

weighting: {rule: "1", by: float_cap, as_of: pricing}

maintenance:
  additions: {rule: "4.3", list: msci-colombia-imi}
  deletions: {rule: "4.3", list: msci-acwi-imi, near_review: 5}
  suspensions: {rule: 4.3; the 50 sessions (A), lasting: 50}
  spin_offs: {rule: 4.3 (A), list: msci-colombia-imi}
