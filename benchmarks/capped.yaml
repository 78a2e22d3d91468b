# The job that the peers can follow too: all three dates on one day, on a calendar that
# `holidays` and `exchange_calendars` agree on.
id: capped
name: Quarterly float cap with a 15% limit
currency: USD
calendar: XNYS
base_value: 1000
reviews:
  - months: [1, 4, 7, 10]
    reference: first session
    pricing: first session
    effective: first session
weighting: {by: float_cap}
capping:
  - {per: company, max: 15%}
