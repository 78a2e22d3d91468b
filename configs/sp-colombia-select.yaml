id: sp-colombia-select
name: S&P Colombia Select
rulebook: S&P Colombia Indices Metodología, March 2020; "Current" in the consultation of May 2022
extends: common/colombia
base_date: 2010-09-17

reviews:
  - rule: Rebalancing Schedule
    months: [3, 9]
    reference: third friday of previous month
    pricing: wednesday before second friday
    effective: third friday

universe: {rule: Eligible Universe, list: sp-colombia-bmi, exchange: XBOG}
# The text opens the review to every stock on the exchange, but S&P's printed baskets
# come out only if foreign companies stay outside.
expanded_universe: {rule: Constituent Selection (A), country: CO, exchange: XBOG}

eligibility:
  - rule: Market Capitalization
    measure: float_cap
    min: 600 billion
    constituent_min: 475 billion
  - {rule: Liquidity, measure: advt_3m, min: 375 million, constituent_min: 300 million}
  - {rule: Liquidity, measure: advt_6m, min: 375 million, constituent_min: 300 million}
  - {rule: Liquidity, measure: advt_12m, min: 375 million, constituent_min: 300 million}
  - {rule: Trading History, measure: idle_sessions_3m, max: 10}
  - rule: IPOs and Spin-offs
    name: history
    any:
      - {measure: months_listed, min: 12}
      - name: large
        all:
          - {measure: company_float_cap, top: 5}
          - {measure: advt_3m, min: 375 million}

selection:
  rule: Constituent Selection
  rank_by: advt_6m
  one_line_by: advt_12m
  freeze_suspended: {rule: "Appendix II, note 4"}
  steps:
    - {take: eligible}
    # This order of filling is the proposal's; the printed March 2022 basket follows it too (A).
    - {name: fill_constituents, take: eligible, from: expanded, who: constituents, until: 14}
    - {name: fill_eligible, take: eligible, from: expanded, until: 14}
    - name: fill_ineligible
      take: ineligible
      from: expanded
      where: [{measure: float_cap, min: 600 million}]  # million, in both texts
      until: 14

weighting: {rule: Constituent Weightings, by: company_float_cap}

capping:
  - {rule: Weightings 1, per: company, max: 15%}
  - {rule: Weightings 2, per: sector, max: 40%}
  - rule: Weightings 3
    per: line
    liquidity: company_advt_12m
    basket: 60 billion
    relax: {rule: The committee's discretion (A), step: 1 billion}

maintenance:
  rule: Corporate Action Treatment
  treatment: non_market_cap
  spin_offs: {rule: Spin-offs (A), keep: in_universe, hold_weight: true}

amendments:
  - rule: From press reports of S&P's announcement (A)
    from: 2025-09-19
    unless_restated: true
    set:
      capping.company.max: 20%
      selection.reentry_months: 12
      universe.list: null
      universe.country: CO
      universe.type: [equity, reit]
      expanded_universe.type: [equity, reit]
  - rule: Both figures are printed, with no date (A)
    before: 2020-01-01
    set:
      eligibility.float_cap.constituent_min: 450 billion
  - rule: Methodology Changes, minimum count
    before: 2018-03-16
    set:
      selection.steps.fill_*: null
  - rule: Methodology Changes, reference date
    before: 2017-09-15
    set:
      reviews.0.reference: last session of previous month
  - rule: Methodology Changes, thresholds in pesos
    before: 2017-03-17
    set:
      eligibility.float_cap.min: USD 200 million
      eligibility.float_cap.constituent_min: USD 150 million
      eligibility.advt_*.min: USD 125000
      eligibility.advt_*.constituent_min: USD 100000
      eligibility.history.any.large.all.advt_3m.min: USD 125000
      capping.liquidity.basket: USD 50 million
      capping.liquidity.relax.step: USD 1 million
