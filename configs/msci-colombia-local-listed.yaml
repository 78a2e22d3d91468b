id: msci-colombia-local-listed
name: MSCI All Colombia Local Listed
rulebook: Metodología del Índice MSCI All Colombia Local Listed Risk Weighted, February 2016
extends: common/msci

reviews:
  - rule: 3.1; reference and pricing dates (A)
    months: [2, 5, 8, 11]
    reference: last session of previous month
    pricing: 9 sessions before effective
    effective: last session

universe:
  rule: "2.1"
  index: msci-all-colombia
  as: proforma
  exchange: XBOG
  swap: {rule: 2.1; the measure (A), to: XBOG, by: advt_12m}

eligibility:
  - {rule: "2.2, 3.1", measure: atv_1m, min: USD 35 million, constituent_min: USD 25 million}
  - {rule: "2.2, 3.1", measure: atv_3m, min: USD 35 million, constituent_min: USD 25 million}
  - {rule: "2.2, 3.1", measure: atv_6m, min: USD 35 million, constituent_min: USD 25 million}

weighting: {rule: "2.2", by: parent}

maintenance:
  parent_deletions: {rule: "3.2"}
  spin_offs: {rule: "3.2", keep: never}
