# yaml-language-server: $schema=colidx.schema.json
#
# A starting point. `colidx show ftse-col20` prints a complete definition, `colidx show value-tilt`
# one with formulas, and `--set PATH=VALUE` tries a change without editing this file.

id: my-index  # names the output folder
name: My index
currency: COP
calendar: XBOG  # any market code of the holidays package
base_value: 1000

reviews:
  - months: [3, 6, 9, 12]
    reference: last session of previous month  # screens and ranks
    pricing: second friday  # index shares
    effective: third friday  # the new basket holds after this close

# Leave it out for every equity in the data.
universe: {country: CO, exchange: XBOG}

# A line must pass every screen. A lower bar for constituents keeps turnover down.
# `rule` is your own label, shown in the audit.
eligibility:
  - {rule: size, measure: float_cap, min: 500 billion, constituent_min: 400 billion}
  - {rule: liquidity, measure: advt_6m, min: 375 million, constituent_min: 300 million}

# Leave it out to select everything eligible.
selection:
  rank_by: float_cap
  count: 20
  unknown: last  # a line with no figure to rank by comes last; with skip, it is never taken

# With as_of: pricing, weights and index shares come from the same closes, so the index holds the
# market's own shares. The default weighs on the reference date, and so drifts from the market.
weighting:
  by: float_cap  # or equal, inverse_variance, any measure, or a column of data/figures.csv
  as_of: pricing

# All limits hold at once. If they cannot, the run stops and says what would work.
capping:
  - {per: company, max: 15%}
  - {per: sector, max: 40%}
