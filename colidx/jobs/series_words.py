"""Series of levels and calendar years, as a report names them."""

from colidx.analysis.provenance import Summary
from colidx.text import Text

SERIES = {
    "price_return": Text("price return"),
    "total_return": Text("total return"),
    "net_return": Text("net return"),
    "after_costs": Text("after costs"),
}
_BRIEF = {
    "price_return": Text("Price"),
    "total_return": Text("Total"),
    "net_return": Text("Net"),
    "after_costs": Text("After costs"),
}


def series_name(return_type: str, currency: str) -> Text:
    """'total return, COP'."""
    return SERIES[return_type] + f", {currency}"


def brief_name(return_type: str, currency: str) -> Text:
    """'Total COP'."""
    return _BRIEF[return_type] + f" {currency}"


def year_labels(years: dict[str, float], summary: Summary) -> dict[str, str]:
    """A year that the levels cover only in part gets an asterisk."""
    partial = {summary["from"][:4], summary["to"][:4] if summary["to"][5:] < "12-28" else None}
    return {year: f"{year}*" if year in partial else year for year in years}
