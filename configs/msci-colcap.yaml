id: msci-colcap
name: MSCI COLCAP
rulebook: none in hand; MSCI's announcements, and the official basket
extends: msci-all-colombia  # its screens, buffers and dates (A)
caveat: >-
  The levels of the MSCI COLCAP follow the official baskets where the data has them. Its reviews
  are an estimate, as colidx does not have MSCI's methodology.

first_review: 2021-05-27  # before it, the BVC ran the index by other rules

reviews:
  - rule: Full review; dates (A)
    months: [11]
    reference: last session of previous month
    pricing: 9 sessions before effective
    effective: last session
  - rule: Quarterly review; dates (A)
    kind: reweighting
    can_start: true
    months: [2, 5, 8]
    reference: last session of previous month
    pricing: 9 sessions before effective
    effective: last session
    additions:
      - {name: fill_companies, take: eligible, until_companies: 18}
      - {name: fill_lines, take: eligible, until: 23}
      - {name: ineligible_companies, take: ineligible, until_companies: 18}
      - {name: ineligible_lines, take: ineligible, until: 23}

universe:
  rule: Colombian lines of the BVC
  type: [equity, reit]
  exchange: XBOG
  any: [{country: CO}, {operations: CO}]

float: {implied_by: msci-colcap, prefer: implied}

selection:
  rule: Order of filling (A)
  steps:
    - {take: eligible, who: constituents}
    - {name: entry, take: eligible, top: 15}
    - name: large_ipo
      take: ineligible
      where: [{measure: months_listed, as_of: effective, below: 3}]
      larger_than_rank: 10
    - {name: fill_companies, take: eligible, until_companies: 20}
    - {name: fill_lines, take: eligible, until: 25}
    - {name: ineligible_constituents, take: ineligible, who: constituents, until: 25}
    - {name: ineligible_companies, take: ineligible, until_companies: 20}
    - {name: ineligible_lines, take: ineligible, until: 25}
  phase_out: null

weighting: {rule: Float cap with no limit}

maintenance:
  shares: {rule: Offerings (A), min_change: 5%, increases_only: true}
  spin_offs: {rule: Spin-offs (A), keep: never, list: null}
  additions: null
  deletions: null
  suspensions: null

overrides:
  - {rule: MSCI's first basket, review: 2021-05, effective: 2021-05-27}
  - {rule: As announced, review: 2025-11, effective: 2025-11-24}

amendments:
  - rule: The BVC's own index changes with its official baskets (A)
    before: 2021-05-27
    set:
      maintenance.shares: null
      maintenance.keep_bankrupt: {}
  - rule: Ineligible lines no longer fill the count
    from: 2025-05-01
    set:
      selection.steps.ineligible_*: null
      reviews.1.additions.ineligible_*: null
  - rule: Finer rounding, read off the official basket (A)
    from: 2026-05-29
    set:
      float.small: {up_to: 25%, round: nearest, step: 0.5%}
      float.round: nearest
      float.bands: [25%, 27.5%, 30%, 32.5%, 35%, 37.5%, 40%, 42.5%, 45%, 47.5%, 50%, 52.5%, 55%,
                    57.5%, 60%, 62.5%, 65%, 67.5%, 70%, 72.5%, 75%, 77.5%, 80%, 82.5%, 85%,
                    87.5%, 90%, 92.5%, 95%, 97.5%, 100%]
