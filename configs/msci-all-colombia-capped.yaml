id: msci-all-colombia-capped
name: MSCI All Colombia Capped
rulebook: MSCI All Colombia Index, April 2013, Appendix I
extends: msci-all-colombia

capping:
  - rule: Appendix I; margin (A)
    per: company
    max: 25%
    above: 5%
    together: 50%
    # Reviews aim a tenth inside the limits. With 14, 13 and 12 companies
    # the steps leave a margin of 9%, 4% and 0%.
    margin: 10%
    relax: {rule: Fewer than 15 companies (A), step: 1%}

maintenance:
  additions:
    recap: {rule: Appendix I (A)}
