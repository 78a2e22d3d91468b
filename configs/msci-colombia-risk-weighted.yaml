id: msci-colombia-risk-weighted
name: MSCI All Colombia Local Listed Risk Weighted
rulebook: Metodología del Índice MSCI All Colombia Local Listed Risk Weighted, February 2016
extends: common/msci

reviews:
  - rule: 3.1; reference and pricing dates (A)
    months: [2, 5, 8, 11]
    reference: last session of previous month
    pricing: 9 sessions before effective
    effective: last session

universe: {rule: "2.3", index: msci-colombia-local-listed, as: proforma}

weighting:
  rule: 2.3; the estimate (A)
  by: inverse_variance
  weeks: 156
  min_volatility: 12%
  max_volatility: 80%

maintenance:
  parent_deletions: {rule: "3.2"}
  spin_offs: {rule: "3.2", keep: never}
  mean_factor_on_merger: {rule: "3.2"}
