# The liquid market, with more of what is cheap against its accounts and less of what is dear.
# It needs the columns earnings and book_value in the table figures, in the index's currency.

id: value-tilt
name: Value tilt
currency: COP
calendar: XBOG

reviews:
  - months: [3, 6, 9, 12]
    reference: last session of previous month
    pricing: second friday
    effective: third friday

universe: {exchange: XBOG}

measures:
  value: zscore(earnings / company_full_cap) + zscore(book_value / company_full_cap)
  # From about half its float cap for the dearest, to one and a half times for the cheapest.
  # A line with no accounts keeps its float cap.
  tilted_cap: float_cap * coalesce(0.5 + percentile(value), 1)

eligibility:
  - {rule: liquidity, measure: advt_6m, min: 200 million, constituent_min: 150 million}

weighting: {by: tilted_cap, as_of: pricing}

capping:
  - {per: company, max: 15%}
