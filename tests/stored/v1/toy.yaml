
id: toy
currency: COP
calendar: XBOG
reviews:
  - months: [3, 6, 9, 12]
    reference: last session of previous month
    pricing: second friday
    effective: third friday
capping: [{per: company, max: 50%}]
