id: sp-colombia-select-proposed
name: S&P Colombia Select, as proposed in 2022
rulebook: '"Proposed" in the S&P Colombia Select Index Consultation, May 2022'
extends: sp-colombia-select
amendments: []  # the proposal is applied to the whole history

reviews:
  - rule: Rebalancing Schedule
    months: [3, 9]
    reference: third friday of previous month
    pricing: wednesday before second friday
    effective: third friday
  - rule: Rebalancing Schedule; reference date (A)
    kind: reweighting
    months: [6, 12]
    reference: third friday of previous month
    pricing: wednesday before second friday
    effective: third friday

eligibility:
  - rule: Market Capitalization
    measure: float_cap
    min: 500 billion
    constituent_min: 400 billion
  - {rule: Liquidity, measure: advt_3m, min: 375 million, constituent_min: 300 million}
  - {rule: Liquidity, measure: advt_6m, min: 375 million, constituent_min: 300 million}
  - {rule: Liquidity, measure: advt_12m, min: 375 million, constituent_min: 300 million}
  - {rule: Trading History, measure: unexcused_idle_sessions_3m, max: 10}
  - rule: IPOs and Spin-offs
    name: history
    any:
      - {measure: months_listed, min: 6}
      - {measure: spun_off, min: 1}

selection:
  rank_by: [advt_3m, advt_6m, advt_12m]  # their mean
  steps:
    - {take: eligible}
    - {name: fill_constituents, take: eligible, from: expanded, who: constituents, until: 14}
    - {name: fill_eligible, take: eligible, from: expanded, until: 14}
    - {name: fill_ineligible, take: ineligible, from: expanded, until: 14}

capping:
  - {rule: Weightings 1, per: company, max: 15%}
  - {rule: Weightings 2, per: sector, max: 40%}
  - rule: Weightings 3
    per: line
    liquidity: company_advt_12m  # Appendix I lists ADVTs by line, but weighs by company
    multiple: 3
    relax: {rule: As in the Dividend index (A), step: 0.5}

maintenance:
  treatment: market_cap
  shares: {rule: Corporate Action Treatment}
  floats: {rule: Corporate Action Treatment}
