"""A fund's sums of money, its pace and its costs, as the user types them."""

import re

from colidx.definition.values import Amount, BadValueError, InDoubtError, Share
from colidx.errors import Problem, UsageError
from colidx.tables.currencies import currency_code
from colidx.text import Text

Figure = str | float
MOST_COST = 0.1
_MOST_BARE = {"--fee": 0.05, "--risk-free": 0.25}  # with no % sign


def parse_money(figure: Figure, place: str) -> Amount:
    """Of either sign, which may stand before the currency: -USD 5 million."""
    text = re.sub(r"(?i)(US)?\$ ?", lambda sign: "USD " if sign[1] else "", _typed(figure))
    text = re.sub(r"^\s*([-+]?)\s*([A-Za-z]{3})\s*(?=[-+\d.])", _code_first, text)
    try:
        amount = Amount(re.sub(r"(^| )\+ ?", r"\1", text))
        if not (amount.is_percent or amount.parameter):
            return amount
    except InDoubtError as error:
        raise UsageError(error.problem(place, str(figure))) from None
    except BadValueError:
        pass
    raise UsageError(
        Problem(place, Text("'{text}' is not a sum of money", text=str(figure)), _LIKE)
    )


def parse_aum(figure: Figure, place: str = "--aum") -> Amount:
    if (amount := parse_money(figure, place)).value <= 0:
        message = Text("'{text}' is not a sum of money above zero", text=str(figure))
        raise UsageError(Problem(place, message, _LIKE))
    return amount


def parse_participation(figure: Figure) -> float:
    try:
        if share := Share(figure):
            return float(share)
    except BadValueError:
        pass
    message = Text("'{text}' is not a share above 0% and up to 100%", text=str(figure))
    raise UsageError(Problem("--participation", message, Text("Write it like 20%.")))


def parse_cost(figure: Figure) -> float:
    """Basis points, or a percentage, as a fraction."""
    amount = _plain(re.sub(r"(?i) ?(bps?|pbs?)$", "", _typed(figure).strip()), "--cost")
    cost = amount.value if amount.is_percent else amount.value / 1e4
    if not 0 <= cost <= MOST_COST:
        message = Text(
            "'{text}' is not a cost from 0 to {most:,.0f} basis points",
            text=str(figure),
            most=MOST_COST * 1e4,
        )
        raise UsageError(Problem("--cost", message, Text("Write it like 10.")))
    return cost


def parse_yearly(figure: Figure, flag: str) -> float:
    """A rate a year. A bare 0.5 is more likely 0.5% than a half, so it is refused."""
    amount = _plain(_typed(figure), flag)
    if amount.value < 0 and flag == "--fee":
        message = Text("'{text}' is below zero", text=str(figure))
    elif abs(amount.value) >= (1 if amount.is_percent else _MOST_BARE[flag]):
        message = Text("'{text}' would be {rate:.0%} a year", text=str(figure), rate=amount.value)
    else:
        return amount.value
    raise UsageError(Problem(flag, message, Text("Write it like 0.5%.")))


def _plain(text: str, flag: str) -> Amount:
    try:
        if not ((amount := Amount(text)).currency or amount.parameter):
            return amount
    except InDoubtError as error:
        raise UsageError(error.problem(flag, text)) from None
    except BadValueError:
        pass
    advice = Text("Write it like 10.") if flag == "--cost" else Text("Write it like 0.5%.")
    raise UsageError(Problem(flag, Text("'{text}' is not a number", text=text), advice))


_LIKE = Text("Write it like 100 billion or USD 2.5 million.")


def _typed(figure: Figure) -> str:
    """A number has no doubtful marks, so it is given an exponent that leaves none."""
    return figure.replace("−", "-") if isinstance(figure, str) else f"{float(figure):.16e}"


def _code_first(found: re.Match[str]) -> str:
    return f"{currency_code(found[2])} {found[1]}"
