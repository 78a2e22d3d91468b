"""From a dictionary to a factsheet, on the sample. Add data="FOLDER" for a real market."""

import colidx

calm = {
    "id": "calm-12",
    "name": "Twelve calm lines",
    "currency": "COP",
    "calendar": "XBOG",
    "reviews": [
        {
            "months": [6, 12],
            "reference": "last session of previous month",
            "effective": "third friday",
        }
    ],
    "universe": {"exchange": "XBOG"},
    "eligibility": [{"measure": "advt_6m", "min": "200 million"}],
    "selection": {"rank_by": "volatility_52w", "order": "ascending", "count": 12},
    "weighting": {"by": "equal"},
}

result = colidx.backtest(calm, benchmark="msci-all-colombia", cost=20, fee="0.5%")
print(result.attribution.head(5))
result.write("out/calm-12")  # the factsheet is report.html
