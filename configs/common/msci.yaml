# What the four MSCI indices share.
extends: common/colombia

# MSCI's own rounding is in a methodology that these rulebooks only refer to.
float:
  rule: FIF (A)
  foreign_limit: before_rounding
  small: {up_to: 15%, round: nearest, step: 1%}
  bands: [20%, 25%, 30%, 35%, 40%, 45%, 50%, 55%, 60%, 65%, 70%, 75%, 80%, 85%, 90%, 95%, 100%]

maintenance:
  treatment: market_cap
  shares: {rule: All Colombia 4.2, min_change: 5%}
