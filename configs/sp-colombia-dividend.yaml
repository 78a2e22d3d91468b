id: sp-colombia-dividend
name: S&P Colombia Dividend
rulebook: S&P Colombia Indices Metodología, March 2020
extends: common/colombia
base_date: 2010-10-29

reviews:
  - rule: Rebalancing
    months: [4, 10]
    reference: last session of previous month
    pricing: 7 sessions before effective
    effective: last session
  - rule: Rebalancing
    kind: reweighting
    months: [1, 7]
    reference: last session of previous month
    pricing: 7 sessions before effective
    effective: last session

universe: {rule: Index Universe, index: sp-colombia-select, as: constituents}
expanded_universe: {rule: Constituent Selection, country: CO, exchange: XBOG}

# Ex-dates cluster around 31 March, a reference date, so a yearly payer can miss a span (A).
dividend_years: spans_or_calendar_years

# The criteria ask for four years in five; the introduction's "consecutive" is not applied.
eligibility:
  - {rule: Dividend Payments, measure: dividend_years_of_5, min: 4}
  - {rule: Dividend Payments, measure: dividend_yield_12m, above: 0}
  - {rule: Dividend Payments, measure: dividend_cancelled, max: 0}

selection:
  rule: Constituent Selection
  rank_by: mdvt_6m
  one_line_by: mdvt_6m
  steps:
    - {take: eligible}
    - {name: fill, take: eligible, from: expanded, until: 10}

weighting: {rule: Constituent Weightings, by: dividend_yield_12m}

capping:
  - rule: Constituent Weightings
    per: line
    max: 15%
    relax: {rule: Six lines or fewer (A), otherwise: raise}
  - rule: Constituent Weightings
    per: line
    liquidity: mdvt_6m
    multiple: 3
    relax:
      rule: Constituent Weightings; dropping it (A)
      step: 0.5
      otherwise: drop
      keep_zero: true

maintenance:
  treatment: non_market_cap
  cancellations: {rule: Monthly Dividend Review, notice: 7}
  spin_offs: {rule: Spin-offs (A), keep: in_universe, hold_weight: true}
