"""What a title or a header says of a series: S&P 500 (USD) NTR is net, and in dollars."""

import re
from typing import NamedTuple
from unicodedata import normalize

CURRENCIES = (
    "USD|COP|EUR|GBP|JPY|CHF|CAD|AUD|NZD|BRL|MXN|CLP|PEN|ARS|CNY|HKD|SGD|KRW|TWD|INR|ZAR|SEK|NOK"
    "|DKK|PLN|RUB|TRY|ILS"
)
_CURRENCY = re.compile(rf"(?i)\b(?:{CURRENCIES})\b")
# In this order, since a net total return is not a total return. "Net Zero" and "Total Market" are
# names of indices, so one word counts only in brackets or at the end.
_RETURNS = {
    "net": r"net (?:total )?returns?|net tr|total returns? net|ntr|nr|netr"
    r"|(?:retorno|rendimiento) (?:total )?(?:neto|l[ií]quido)|net(?= *(?:\)|$))|(?:^|(?<=\())neto",
    "total": r"(?:gross )?total returns?|gross (?:returns?|tr)|gtr|tr|tri|grtr|with dividends"
    r"|(?:retorno|rendimiento) total(?: bruto)?|gross(?= *(?:\)|$))|(?:^|(?<=\())bruto",
    "price": r"price (?:returns?|index)|capital (?:returns?|index)|pr|strd|without dividends"
    r"|(?:retorno|rendimiento) de pre[cç]i?os?|price(?= *\))",
}
_ALONE = {"price": "price", "precio": "price", "total": "total"}
_FILLER = re.compile(r"(?i)\b(?:index|[ií]ndice|value|level)\b|[\W_]")


class Label(NamedTuple):
    name: str  # what is left, to tell one index from another
    return_type: str | None
    currency: str | None


def label_of(text: str) -> Label:
    text = normalize("NFKC", text).replace("_", " ")
    codes = {code.upper() for code in _CURRENCY.findall(text)}
    # A hedged index names the currency that it is hedged to, and a pair names two.
    currency = codes.pop() if len(codes) == 1 and "hedged" not in text.lower() else None
    text, kind = (_CURRENCY.sub("", text) if currency else text).strip(), None
    for name, pattern in _RETURNS.items():
        text, count = re.subn(rf"(?i)\b(?:{pattern})\b", "", text)
        kind = kind or (name if count else None)
    return Label(_FILLER.sub("", text).lower(), kind, currency)


def return_type_of(cell: str) -> str | None:
    """Of a cell that holds nothing but a return type."""
    return _ALONE.get(cell.strip().lower()) or label_of(cell).return_type
