"""The exchange's daily bulletin. A figure is taken only if the workbook's others bear it out."""

import re
from collections.abc import Sequence
from datetime import date
from math import isclose

import polars as pl
from polars import col

from colidx.findings.catalogue.bulletins import (
    BASKET_OFF_LEVEL,
    BASKET_OFF_WEIGHTS,
    CAPS_CUT_SHORT,
    CONTRADICTED_CLOSES,
    COUNT_NOT_WHOLE,
    LEVELS_CUT_SHORT,
    NO_BASKET,
    NO_CAPS,
    NO_EX_DATES,
    NO_LEVELS,
    NO_RATE,
    TRADES_CUT_SHORT,
)
from colidx.findings.finding import Finding
from colidx.plurals import listed
from colidx.tables.reading.dates import read_date
from colidx.tables.reading.grid import Grid
from colidx.tables.schemas import (
    FX,
    HOLDINGS,
    OFFICIAL_LEVELS,
    ORIGIN,
    PRICES,
    SECURITIES,
    SHARES,
    Table,
)
from colidx.text import Text
from colidx.vendors.bvc_bulletin_sheets import BASKET, CAPS, LEVELS, TRADES, Workbook, refusal
from colidx.vendors.bvc_reference import REFERENCE, facts_of
from colidx.vendors.download import Download, Extract, lacks
from colidx.vendors.rows import figure

INDEX = "msci-colcap"
LEVEL_ROUNDING = 0.02  # points; the level has two decimals, and each Ponderador nine
_BEYOND_RANGE = 0.02  # a close is a weighted mean at times, and may lie just outside the range
_WHOLE = 0.01  # of a share
_REISSUE = re.compile(r"alcance[-_ ]?(\d(?!\d))?", re.IGNORECASE)
_DAY_IN_NAME = re.compile(r"(20\d\d)[-_]?(\d\d)[-_]?(\d\d)")
_FUND = re.compile(r"FONDO|PATRIMONIO AUT|TITULARIZ", re.IGNORECASE)


def read(grids: Sequence[Grid], download: Download) -> Extract | None:
    book, source = Workbook(grids, download.conventions), str(download.path)
    if not book.is_bulletin():
        return None
    if (trades := book.trades()) is None:
        message = Text(
            "is a bulletin of the BVC, but lacks the sheet {sheet} or one of its columns",
            sheet=TRADES,
        )
        raise refusal(source, message)
    findings = [NO_EX_DATES()]
    levels, caps = book.levels(), book.caps()
    day = _day(book.day(), levels, download)
    basket = _basket(book.basket(), levels, day, findings)
    prices = _prices(trades, basket, book.cash_total(), source, findings)
    tables = {PRICES: prices}
    if caps is None:
        findings.append(NO_CAPS(sheet=CAPS))
    else:
        tables[SHARES] = _counts(caps, trades, basket, findings)
    if rate := book.rate():  # it follows the session before, so it is the one in force that day
        tables[FX] = pl.DataFrame({"currency": "COP", "per_usd": rate})
    else:
        findings.append(NO_RATE(sheet=CAPS))
    if basket is not None:
        tables[HOLDINGS] = basket.select(
            "security_id", "index_shares", "_line", index=pl.lit(INDEX)
        )
    tables = {table: rows.with_columns(date=day) for table, rows in tables.items()}
    if levels is None:
        findings.append(NO_LEVELS(sheet=LEVELS))
    else:  # the earlier ones are other bulletins' too, and are not removed with this one
        if day not in levels["date"]:
            findings.append(LEVELS_CUT_SHORT(days=[day], sheet=LEVELS))
        own = levels.filter(date=day) if download.keys_only else levels
        tables[OFFICIAL_LEVELS] = own.with_columns(index=pl.lit(INDEX))
    origin = pl.lit(_edition(day, download)).alias(ORIGIN)
    stamped: dict[Table, pl.DataFrame] = {
        t: rows.with_columns(origin) for t, rows in tables.items()
    }
    if not download.keys_only:
        stamped[SECURITIES] = _lines(prices["security_id"].drop_nulls(), caps)
    return Extract(Text("BVC bulletin"), stamped, findings, if_adjusted=None, is_from_bvc=True)


def _edition(day: date, download: Download) -> str:
    """Only its name marks a reissue. Editions sort by their rank."""
    match = _REISSUE.search(download.path.stem)
    return f"bulletin {day} reissue {match[1] or 1}" if match else f"bulletin {day}"


def _day(on_cover: date | None, levels: pl.DataFrame | None, download: Download) -> date:
    match = _DAY_IN_NAME.search(download.path.stem)
    in_name = read_date("-".join(match.groups()), "dmy") if match else None
    if not (day := on_cover or download.day or in_name):
        raise lacks(str(download.path), "date")
    last = None if levels is None else levels["date"].max()
    if isinstance(last, date) and (last > day or (last < day and not on_cover)):
        message = Text("is dated {day}, but its levels end on {last}", day=day, last=last)
        raise refusal(str(download.path), message)
    return day


def _basket(
    rows: pl.DataFrame | None, levels: pl.DataFrame | None, day: date, findings: list[Finding]
) -> pl.DataFrame | None:
    """Whole or not at all."""
    if rows is None:
        findings.append(NO_BASKET(sheet=BASKET))
        return None
    worth = rows["index_shares"] * rows["price"]
    total = float(worth.sum())
    stated = [] if levels is None else levels.filter(date=day)["level"].to_list()
    if stated and abs(total - stated[0]) > LEVEL_ROUNDING:
        findings.append(BASKET_OFF_LEVEL(total=total, level=stated[0]))
    elif not ((worth / total - rows["weight"]).abs() < 1e-4).fill_null(False).all():
        findings.append(BASKET_OFF_WEIGHTS())
    else:
        return rows
    return None


def _prices(
    trades: pl.DataFrame,
    basket: pl.DataFrame | None,
    total: float | None,
    source: str,
    findings: list[Finding],
) -> pl.DataFrame:
    """With no high, no price was set. A member keeps the price that the index gave it even so."""
    found = float(trades["traded_value"].sum())
    is_whole = total is not None and isclose(found, total, rel_tol=1e-7)
    if total is not None and not is_whole:
        findings.append(TRADES_CUT_SHORT(sheet=TRADES, found=found, total=total))
    members = pl.DataFrame(schema={"security_id": pl.String, "price": pl.Float64})
    members = members if basket is None else basket.select(members.columns)
    rows = trades.join(members, on="security_id", how="full", coalesce=True).sort("security_id")
    close, price = col("close"), col("price")
    is_priced = (col("high") > 0) & (close > 0)
    in_range = close.is_between(col("low") * (1 - _BEYOND_RANGE), col("high") * (1 + _BEYOND_RANGE))
    is_wrong = (is_priced & (~in_range | ((close / price - 1).abs() > 1e-9))).fill_null(False)
    rows = rows.filter((col("volume") > 0) | price.is_not_null())
    if wrong := rows.filter(is_wrong).to_dicts():
        if len(wrong) > max(2, rows.height / 3):  # then the others are not to be trusted either
            message = Text("its other figures contradict {count} of its closes", count=len(wrong))
            raise refusal(source, message)
        closes = listed([_contradiction(row) for row in wrong], 30)
        findings.append(
            CONTRADICTED_CLOSES(lines=(row["security_id"] for row in wrong), closes=closes)
        )
    is_idle = col("_line").is_not_null() | is_whole
    return rows.select(
        "security_id",
        "_line",
        pl.when(~is_wrong).then(pl.when(is_priced).then(close).otherwise(price)).alias("close"),
        col("volume", "traded_value").fill_null(pl.when(is_idle).then(0.0)),
    )


def _contradiction(row: dict[str, float | None]) -> Text:
    line, close = row["security_id"], figure(row["close"])
    if row["price"] not in (None, row["close"]):
        price = figure(row["price"])
        return Text("{line} {close} ({price} in the basket)", line=line, close=close, price=price)
    low, high = figure(row["low"]), figure(row["high"])
    return Text(
        "{line} {close} (traded at {low} to {high})", line=line, close=close, low=low, high=high
    )


def _counts(
    caps: pl.DataFrame, trades: pl.DataFrame, basket: pl.DataFrame | None, findings: list[Finding]
) -> pl.DataFrame:
    """A cap is the count times the printed close, even a wrong one, to the last digit.

    So a quotient that is not whole is no count. The last one stays in force, and never wavers.
    """
    closes = trades.select("security_id", "close")
    if basket is not None:
        closes = pl.concat([basket.select("security_id", close="price"), closes])
    closes = closes.filter(col("close") > 0).unique("security_id", keep="first")
    rows = caps.filter(col("cap") > 0).join(closes, on="security_id", maintain_order="left")
    uncapped = [name for name in sorted(closes["security_id"]) if name not in rows["security_id"]]
    if absent := [name for name in uncapped if _is_local_company(name)]:
        findings.append(CAPS_CUT_SHORT(lines=absent, sheet=CAPS))
    quotient = col("cap") / col("close")
    rows = rows.with_columns(shares=quotient.round())
    is_whole = rows.select((quotient - col("shares")).abs() < _WHOLE).to_series()
    if is_whole.sum() * 2 < rows.height:  # the caps are rounded, and a whole one is chance
        is_whole = is_whole & False
    if unsure := rows.filter(~is_whole)["security_id"].to_list():
        findings.append(COUNT_NOT_WHOLE(lines=unsure))
    return rows.filter(is_whole).select("security_id", "shares", "_line")


def _is_local_company(ticker: str) -> bool:
    facts = facts_of(ticker)
    return facts.get("type") in ("equity", "reit") and facts.get("country") == "CO"


def _lines(tickers: pl.Series, caps: pl.DataFrame | None) -> pl.DataFrame:
    """Only lines listed at the BVC have a market cap: no ETF has, nor a foreign line of the MGC."""
    issuers = {} if caps is None else dict(caps.select("security_id", "issuer").drop_nulls().rows())
    rows = []
    for ticker in tickers:
        row = {"security_id": ticker, ORIGIN: REFERENCE}
        if (issuer := issuers.get(ticker)) and not facts_of(ticker):
            siblings = [other for other, name in issuers.items() if name == issuer]
            first = min(siblings, key=lambda t: (not facts_of(t), t.startswith("PF"), t))
            row |= {"company_id": first, "type": "fund" if _FUND.search(issuer) else "equity"}
            row |= facts_of(first) | {"name": issuer}
        rows.append(row)
    return pl.DataFrame(rows, infer_schema_length=None)
