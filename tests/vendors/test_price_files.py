"""Price files that are easily misread. Where a message gives a mend, the test follows it."""

import io
import re
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl
import pytest
import xlsxwriter

from colidx.analysis.checks.adjusted import look_adjusted, look_rounded
from colidx.vendors.periods import period_of
from tests.importing import stored
from tests.tables.workbooks import workbook

DAY, NEXT = "2022-01-13", "2022-01-14"
OHLC = "Date,Open,High,Low,Close,Volume"
YAHOO = f"{OHLC},Dividends,Stock Splits\n"


def parquet(columns):
    buffer = io.BytesIO()
    pl.DataFrame(columns).write_parquet(buffer)
    return buffer.getvalue()


def sheet(text):
    return workbook(S=[line.split(",") for line in text.splitlines()])


def advised(run):
    """The flags that a message says to pass."""
    assert run.status == 1
    return re.search(r"pass (--[^.]+)\.", run.err)[1].split()


BY_FIELD, BY_TICKER = f"{DAY},10,20,1,2", f"{DAY},10,1,20,2"
FRAMES = {
    "merged fields": sheet(f"Price,Close,,Volume,\nTicker,A,LOW,A,LOW\nDate\n{BY_FIELD}"),
    "merged tickers": sheet(f"Ticker,A,,LOW,\nPrice,Close,Volume,Close,Volume\nDate\n{BY_TICKER}"),
    "no labels": f",Close,Close,Volume,Volume\n,A,LOW,A,LOW\nDate,,,,\n{BY_FIELD}",
    "index reset": f"Date,A,A,LOW,LOW\n,Close,Volume,Close,Volume\n{BY_TICKER}",
    "rows numbered": f"Price,Date,Close,Close,Volume,Volume\nTicker,,A,LOW,A,LOW\n0,{BY_FIELD}",
    "parquet": parquet(
        {"('Close', 'A')": 10, "('Close', 'LOW')": 20, "('Volume', 'A')": 1}
        | {"('Volume', 'LOW')": 2, "Date": date(2022, 1, 13)}
    ),
    "stooq": "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>,<OPENINT>\n"
    "A,D,20220113,000000,1,1,1,10,1,0\nLOW,D,20220113,000000,1,1,1,20,2,0\n",
    "unix time": "time,ticker,close,volume\n1642084200,A,10,1\n1642084200,LOW,20,2\n",
}


@pytest.mark.parametrize("shape", FRAMES)
def test_every_ticker_and_volume_is_read(take, shape):
    take(FRAMES[shape])
    assert stored("prices") == [(DAY, "A", 10, 1), (DAY, "LOW", 20, 2)]


def test_yfinances_series(take):
    take(f"Date,Dividends\n{DAY} 00:00:00-05:00,100.0\n", name="ISA.CL_dividends.csv")
    take(f"Date,Stock Splits\n{DAY},3.0\n", name="ISA_splits.csv")
    take(",0\ncity,Cali\nsymbol,ISA.CL\nsector,Utilities\n")
    assert stored("dividends") == [("ISA", DAY, 100)]
    assert stored("actions") == [("ISA", DAY, "split", 3)]
    assert stored("securities") == [("ISA", "Utilities")]


def test_a_layout_is_named_only_on_its_own_signs(take):
    assert "daily bars" in take(f"{OHLC}\n{DAY},1,1,1,1,1\n", "--security", "A").out
    assert "no layout" in take("Field,Value\ncolour,red\n", "--security", "A").err


@pytest.mark.parametrize(
    ("before", "ratio", "as_traded", "note"),
    [
        (125, 1.25, 125, "taken as traded: A on"),
        (80, 0.8, 80, "taken as traded: A on"),
        (101, 1.25, 126.25, "undone"),
        (102, 1.02, 102 * 1.02, "may have been as traded already: A on"),
    ],
)
def test_a_small_split_is_undone_once(take, before, ratio, as_traded, note):
    run = take(f"{YAHOO}{DAY},1,1,1,{before},9,0,0\n{NEXT},1,1,1,100,9,0,{ratio}\n", name="A.csv")
    assert [row[2] for row in stored("prices")] == [as_traded, 100]
    assert note in run.err


@pytest.mark.parametrize(
    "text",
    [
        f"{YAHOO}{DAY},0,0,0,0,0,0,0\n{NEXT},1,1,1,11,5,0,0\n",
        f"Date,Price,Open,High,Low,Vol.,Change %\n{DAY},0,0,0,0,-,0%\n{NEXT},11,1,1,1,5,0%\n",
        f"Date,PX_LAST,PX_VOLUME\n{DAY},0,0\n{NEXT},11,5\n",
    ],
)
def test_a_row_of_zeros_is_idle_unless_it_has_a_volume(take, text):
    assert "skipped 1 row with no trade" in take(text, "--security", "A").err
    assert stored("prices") == [(NEXT, "A", 11, 5)]
    assert "must be above zero" in take(text.replace(",11,", ",0,"), "--security", "A").err


@pytest.mark.parametrize("header", ["Date,AAA,DAY", "FECHA,IWF,AAA", "Date,DAY,IWF", "Date,ID,A"])
def test_a_ticker_may_be_spelt_like_a_column(take, header):
    take(f"{header}\n{DAY},10,20\n")
    assert {row[1:] for row in stored("prices")} == set(
        zip(header.split(",")[1:], (10, 20), strict=True)
    )


@pytest.mark.parametrize(
    "header", ["FECHA,CIERRE,MAX,MIN", "DATE,OPEN,HIGH,LOW", "Date,A,B,VOLUME"]
)
def test_columns_in_capitals_are_not_tickers(take, header):
    assert take(f"{header}\n{DAY},10,20,30\n").status == 1


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (
            f",ISA CX Equity,NO CB Equity,COLCAP Index,GEB CB Equity,\n"
            f"Dates,PX_LAST,PX_LAST,PX_LAST,PX_VOLUME,PX_BID\n{DAY},10,#N/A Invalid Security,5,6,7",
            ["no prices: NO CB", "not shares: COLCAP Index", "too): GEB CB", "PX_VOLUME, PX_BID"],
        ),
        (
            f"Date,ISA,NO,COLCAP Index,USDCOP,\n{DAY},10,,5,6,7",
            ["no prices: NO", "not shares: COLCAP Index, USDCOP", "column 6 (no name)"],
        ),
        (
            f"Price,Close,Close,Open,Open\nTicker,ISA,NO,ISA,NO\n{DAY},10,,9,",
            ["no prices: NO", "not read: Open"],
        ),
        (f"Date,Security,PX_LAST\n{DAY},ISA CB Equity,10\n{DAY},X Index,5", ["shares: X Index"]),
        (f"Date,ISA,B,^X\n{DAY},10,,5\n{NEXT},0,0,5", ["shares: ^X", "2 rows with no trade"]),
    ],
)
def test_what_is_not_read_is_named(take, text, names):
    run = take(text)
    assert stored("prices") == [(DAY, "ISA", 10)]
    assert [name for name in names if name not in run.err] == []


def test_a_header_alone_is_said_to_have_no_rows(take):
    assert "has no rows to import" in take(OHLC, "--security", "A").err


def test_a_hidden_sheet_is_named(take):
    with xlsxwriter.Workbook("in.xlsx") as book:
        for name in ("Now", "Old"):
            page = book.add_worksheet(name)
            page.write_row(0, 0, ["date", "security_id", "close"])
            page.write_row(1, 0, [DAY, name, 10])
        page.hide()
    assert "hidden sheets not read: Old" in take(Path("in.xlsx")).err


def test_alike_files_share_a_note_and_a_sound_table_has_none(take):
    Path("in").mkdir()
    for name in "AB":
        Path(f"in/{name}.csv").write_text(f"{OHLC}\n{DAY},1,1,1,1,1\n")
    assert take(Path("in")).err.count("columns not read: Open, High, Low") == 1
    assert take(f",date,security_id,close\n0,{NEXT},A,1\n").err == ""


BLOOMBERG = f",ISA CB Equity,EC US Equity\nDates,PX_LAST,PX_LAST\n{DAY},10,20"
WIDE = f"Date,ISA CB Equity,EC US Equity\n{DAY},10,20"


@pytest.mark.parametrize(
    ("text", "message", "wrong", "right"),
    [
        (f"Currency,USD\n{BLOOMBERG}", "ISA CB Equity in USD", "USD", "COP"),
        (f"Currency,USD,USD\n{WIDE}", "with the currency COP", "USD,USD", "COP,USD"),
        (f"Period,W\n{BLOOMBERG}", "holds weekly bars", "W", "D"),
        (f"PX_VOLUME\n{WIDE}", "change that to Close", "PX_VOLUME", "Close"),
        (f"Open Price\n{WIDE}", "change that to Close", "Open Price", "Close"),
        (f"Market Cap\n{WIDE}", "change that to Close", "Market Cap", "Large cap"),
        (f"Volumen negociado\n{WIDE}", "change that to Close", "Volumen negociado", "Close"),
        (BLOOMBERG.replace("PX_LAST", "PX_BID"), "no PX_LAST", "PX_BID", "PX_LAST"),
        (BLOOMBERG.replace("Dates", "When"), "Head their column Date", "When", "Date"),
        (BLOOMBERG.replace("EC US Equity", "?"), "Put its own ticker", "?", "EC US Equity"),
        (
            f"Price,Close,Open\nTicker,ISA,EC\n{DAY},10,20",
            "no Close column for EC",
            "Open",
            "Close",
        ),
    ],
)
def test_what_is_not_a_daily_close_is_refused_until_mended(take, text, message, wrong, right):
    assert message in take(sheet(text), name="in.xlsx").err
    assert not Path("data/prices.parquet").exists()
    take(sheet(text.replace(wrong, right)), name="in.xlsx")
    assert sorted(row[2] for row in stored("prices")) == [10, 20]


def test_a_sheet_of_volumes_is_skipped_beside_one_of_closes(take):
    head = ["Date", "ISA"]
    run = take(workbook(Precios=[head, [DAY, 10]], Volumen=[head, [DAY, 900]]))
    assert stored("prices") == [(DAY, "ISA", 10)]
    assert "[Volumen]: skipped" in run.err


def test_another_currency_is_noted_for_a_foreign_line(take):
    run = take(sheet(f"Security,EC US Equity\nCurrency,USD\nDate,PX_LAST\n{DAY},20"))
    assert (run.status, "EC US Equity are in USD" in run.err) == (0, True)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("TRM.csv", "Fecha;Precio\n13/01/2022;3.950,40"),
        ("in.csv", f"Date,USD/COP\n{DAY},3950.4"),
        ("COP=X.csv", f"{OHLC},Adj Close\n{DAY},1,1,1,3950.4,0,1"),
    ],
)
def test_an_exchange_rate(take, name, text):
    take(text, name=name)
    assert stored("fx") == [(DAY, "COP", 3950.4)]


@pytest.mark.parametrize(
    ("header", "flags"), [("Precio", ""), ("Tasa", ""), ("X", "--table fx --map per_usd=X")]
)
def test_a_rate_of_no_currency_is_mended_by_its_name(take, header, flags):
    text = f"Fecha,{header}\n{DAY},3950.4\n"
    name = re.search(r"like (\w+\.csv)", take(text, *flags.split()).err)[1]
    take(text, *flags.split(), name=name)
    assert stored("fx") == [(DAY, "COP", 3950.4)]


@pytest.mark.parametrize(
    "text",
    [
        f"Rueda,ticker,close\n{DAY},A,10\n{DAY},B,20\n",
        f"date,Papel,close\n{DAY},A,10\n{DAY},B,20\n",
        f"{OHLC},Name\n{DAY},1,1,1,10,,A\n{DAY},1,1,1,20,,B\n",
    ],
)
def test_a_column_of_another_name_is_mapped_and_not_supplied(take, text):
    take(text, *advised(take(text)))
    assert stored("prices") == [(DAY, "A", 10), (DAY, "B", 20)]


def test_the_mends_for_an_unknown_header(take):
    text = f"date,ticker,Final,Volumen\n{DAY},A,10,900\n"
    flags = [flag.replace("HEADER", "Final") for flag in advised(take(text))]
    assert "--map traded_value=Volumen" in take(text, *flags, "--dry-run").err
    take(text, *flags, "--map", "traded_value=Volumen")
    assert pl.read_parquet("data/prices.parquet")["traded_value"].to_list() == [900]


def days(text):
    return pl.Series([date.fromisoformat(f"2021-{day}") for day in text.split()])


@pytest.mark.parametrize(
    ("dates", "period"),
    [
        ("02-01 03-01 04-01", "monthly"),
        ("02-01 03-01 04-01 04-14", "monthly"),  # the last bar is still running
        ("01-29 02-26 03-31 04-30", "monthly"),
        ("01-04 02-01 03-01 04-05 05-03 06-01", "monthly"),
        ("03-01 03-08 03-15 03-22", "weekly"),
        ("03-07 03-14", "weekly"),  # Sundays
        ("05-03 05-10 05-18 05-24 05-31 06-08 06-15 06-21", "weekly"),  # Monday holidays
        ("03-01 03-02 03-03 03-04", None),
        ("03-01 03-08 03-15", None),
        ("01-14 02-23 03-05 04-20 05-11", None),
        ("03-01 03-10 03-19 03-23 03-31 04-09 04-12 04-22", None),
    ],
)
def test_periods(dates, period):
    assert period_of(days(dates)) == period


def test_no_real_line_trades_so_seldom_as_to_pass_for_bars(shared):
    prices = pl.read_parquet(shared / "bvc/prices.parquet").drop_nulls("close")
    years = prices.group_by("security_id", pl.col("date").dt.year().alias("year")).agg("date")
    assert {period_of(dates) for dates in years["date"]} == {None}


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Fecha,Precio", "{},5"),
        ("date,security_id,close", "{},A,5"),
        (OHLC, "{},1,1,1,5,1"),
        ("Date,Price,Open,Change %", "{},5,1,0%"),
        ("Date,A,B", "{},5,5"),
    ],
)
def test_weekly_bars_are_refused_in_each_layout(take, header, row):
    rows = (row.format(date(2021, 3, 1) + timedelta(7 * week)) for week in range(5))
    assert "holds weekly bars" in take("\n".join([header, *rows]), "--security", "A").err


def test_so_are_an_indexs(take):
    rows = (f"2021-0{month}-01,1,1,1,5,1" for month in range(1, 6))
    assert "monthly bars" in take("\n".join([OHLC, *rows]), "--index", "x", name="^X.csv").err


def test_closes_of_their_own_dates_can_be_stored_and_bars_removed(take):
    text = "Fecha,Precio\n2021-02-01,5\n2021-03-01,6\n2021-04-01,7\n"
    take(text, "--security", "A", *advised(take(text, "--security", "A")))
    assert len(stored("prices")) == 3
    ends = "".join(f"{day},B,5\n" for day in days("01-29 02-26 03-31 04-30 05-31"))
    assert take(f"date,security_id,close\n{ends}").status == 0
    take(text, "--security", "A", "--remove")
    assert {row[1] for row in stored("prices")} == {"B"}


def test_daily_rows_with_a_trade_a_week_are_not_bars(take):
    rows = (
        f"{date(2021, 3, 1) + timedelta(n)},1,1,1,{5 + n // 7},{int(n % 7 == 0)}" for n in range(28)
    )
    take("\n".join([OHLC, *rows]), "--security", "A")
    assert len(stored("prices")) == 4


@pytest.mark.parametrize("level", [2_000, 20_000, 70_000, 150_000, 300_000])
def test_adjusted_closes_at_the_level_of_pesos(level):
    traded = level + 20.0 * np.random.default_rng(level).integers(-50, 50, 30)

    def single(closes):
        return closes.astype(np.float32).astype(float)

    assert look_adjusted(single(traded * 0.95123))
    assert not look_adjusted(single(traded + 0.5))
    assert not look_adjusted(single(traded / 3) * 3)  # a split, undone
    assert not look_rounded(traded + 0.5)


def test_a_vendors_closes_between_cents_are_adjusted_but_a_users_own_are_not(take):
    rows = [f"2024-01-1{day},1.5,1,1,18{day}.534,9" for day in (6, 7, 8)]
    text = "\n".join([OHLC, *rows])
    assert "or pass --allow-adjusted" in take(text, "--security", "A").err
    take(text, "--security", "A", "--allow-adjusted")
    assert len(stored("prices")) == 3
    assert take(f"date,security_id,close\n{DAY},B,182.534\n").err == ""


@pytest.mark.parametrize(
    ("column", "right", "wrong"),
    [("Variación absoluta", "20,00", "120,00"), ("Variacion%", "0,65", "4,03")],
)
def test_the_bvcs_stated_change_checks_the_close_before(take, column, right, wrong):
    def session(day, change):
        header = f"Nemotécnico;Último precio;Volúmenes;Cantidad;{column}"
        return take(f"{header}\nA;3100,0;9;{day};{change}\n", name=f"RVLocal_202203{day}.csv").err

    take("date,security_id,close\n2022-03-18,A,3080\n")
    assert "disagrees" not in session(23, wrong)  # the session before it is not stored
    assert "disagrees" not in session(22, right)  # the 21st was a holiday
    assert re.search(r"2022-03-18: .* A 3080 \(implied 29(80|79.9)", session(22, wrong))
    take("date,security_id,close\n2022-03-18,A,2980\n", "--replace")
    assert "disagrees" not in session(22, wrong + "0")
