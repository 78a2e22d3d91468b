"""Figures that could be stored as something that they are not."""

from pathlib import Path

import pytest

from tests.importing import stored

DAY, NEXT, LAST = "2024-02-05", "2024-02-06", "2024-02-07"
OHLC = "Date,Open,High,Low,Close,Volume"
YAHOO = "Date,Open,High,Low,Close,Adj Close,Volume"


def yahoo(*rows):
    return "\n".join([YAHOO, *(f"{day},1,1,1,{close},1,{volume}" for day, close, volume in rows)])


@pytest.mark.parametrize("days", ["06-01 07-01 08-01", "06-01 07-01 08-03 09-01 10-01"])
def test_a_trm_a_month_is_refused(take, days):
    rows = (f"2015-{day},3000" for day in days.split())
    assert "one rate a month" in take("\n".join(["Date,TRM", *rows])).err
    assert not Path("data/fx.parquet").exists()


@pytest.mark.parametrize(
    ("header", "row", "days"),
    [
        ("Date,TRM", "{},3000", "06-30 07-31 08-31 09-30"),
        ("date,currency,per_usd", "{},COP,3000", "06-01 07-01 08-01 09-01"),
    ],
)
def test_rates_that_may_be_of_their_own_dates_are_noted(take, header, row, days):
    rows = (row.format(f"2015-{day}") for day in days.split())
    assert "not the month's mean" in take("\n".join([header, *rows])).err
    assert len(stored("fx")) == 4


@pytest.mark.parametrize("pair", ["USDCOP=X", "COP=X", "USD/COP", "USDCOP", "FX_IDC:USDCOP"])
@pytest.mark.parametrize(
    "text",
    [
        f"{OHLC},Ticker\n{DAY},1,1,1,3950.123456,0,{{}}",
        f"Price,Close\nTicker,{{}}\nDate,\n{DAY},3950.123456",
        f"date,symbol,close\n{DAY},{{}},3950.123456",
    ],
)
def test_a_rate_under_a_ticker_is_a_rate(take, text, pair):
    take(text.format(pair))
    assert stored("fx") == [(DAY, "COP", 3950.123456)]
    assert not Path("data/prices.parquet").exists()


@pytest.mark.parametrize(
    ("name", "flags"), [("USDCOP=X_history.csv", ()), ("in.csv", ("--security", "COP=X"))]
)
def test_so_is_one_named_by_its_file_or_a_flag(take, name, flags):
    take(yahoo((DAY, 3950, 0)), *flags, name=name)
    assert stored("fx") == [(DAY, "COP", 3950)]


@pytest.mark.parametrize("name", ["EURCOP=X", "EURUSD", "eurusd=x"])
def test_a_rate_that_is_not_per_dollar_is_refused(take, name):
    run = take(yahoo((DAY, 4300, 0)), name=f"{name}.csv")
    assert (run.status, "not a rate per US dollar" in run.err) == (1, True)


@pytest.mark.parametrize(
    "text", ["Price,Close,Close\nTicker,ISA.CL,COP=X\nDate,,\n", "Date,ISA,EURCOP\n"]
)
def test_a_rate_among_shares_is_skipped(take, text):
    assert "not shares" in take(f"{text}{DAY},10,3950").err
    assert stored("prices") == [(DAY, "ISA", 10)]


def test_a_ticker_that_is_only_like_a_currency_is_a_share(take):
    take(f"date,symbol,close\n{DAY},COP,110\n{DAY},USDATA,5")
    assert len(stored("prices")) == 2


@pytest.mark.parametrize("day", [DAY, NEXT])
def test_two_listings_are_refused_until_one_is_renamed(take, day):
    Path("in").mkdir()
    Path("in/AAA.csv").write_text(yahoo((DAY, 188, 9)))
    Path("in/AAA.CL.csv").write_text(yahoo((day, 745_000, 9)))
    assert "such as AAA-US" in take(Path("in"), "--replace").err
    Path("in/AAA.csv").rename("in/AAA-US.csv")
    take(Path("in"))
    assert {row[1:3] for row in stored("prices")} == {("AAA", 745_000), ("AAA-US", 188)}


def test_two_listings_in_one_file(take):
    text = f"Price,Close,Close\nTicker,AAA,AAA.CL\nDate,,\n{DAY},188,\n{NEXT},,745000"
    assert "two listings" in take(text).err


def test_one_listing_may_come_with_and_without_its_suffix(take):
    take(f"date,ticker,close\n{DAY},AAA,1000\n{NEXT},AAA.CL,1010")
    assert [row[1] for row in stored("prices")] == ["AAA", "AAA"]


@pytest.mark.parametrize(
    ("floating", "of_all", "kept"),
    [(5, 584, ()), (120, "", ()), (40, 101, (0.4,)), (40, "", (0.4,))],
)
def test_a_float_is_stored_only_for_a_company_of_one_class(take, floating, of_all, kept):
    fields = f"sharesOutstanding,100\nfloatShares,{floating}\nimpliedSharesOutstanding,{of_all}"
    run = take(f"Field,Value\nsymbol,PFA.CL\n{fields}", "--date", DAY)
    assert stored("shares") == [(DAY, "PFA", 100, *kept)]
    assert ("another class" in run.err) == (not kept)


@pytest.mark.parametrize("order", [1, -1])
def test_of_yahoos_last_day_twice_the_later_row_is_taken(take, order):
    rows = [(DAY, 10, 5), (NEXT, 11, 1200), (NEXT, 12, 1203)][::order]
    assert "comes twice" in take(yahoo(*rows), name="A.csv").err
    assert stored("prices") == [(DAY, "A", 10, 5), (NEXT, "A", 12, 1203)]


def test_its_split_is_then_undone_once(take):
    rows = f"{DAY},1,1,1,10,8,0\n{NEXT},1,1,1,11,5,2\n{NEXT},1,1,1,11,6,2"
    take(f"{OHLC},Stock Splits\n{rows}", name="A.csv")
    assert stored("prices") == [(DAY, "A", 20, 4), (NEXT, "A", 11, 6)]


def test_another_day_twice_is_still_a_conflict(take):
    assert take(yahoo((DAY, 10, 5), (DAY, 11, 6), (NEXT, 12, 7)), name="A.csv").status == 1


def test_yahooquerys_splits_and_open_session(take):
    run = take(
        "symbol,date,open,high,low,close,volume,adjclose,dividends,splits\n"
        f"A,{DAY},1,1,1,25,400,1,0.5,0\nA,{NEXT},1,1,1,24,800,1,0,0\n"
        f"A,{LAST} 10:31:07-05:00,1,1,1,26,3,1,0,4\n"
    )
    assert stored("prices") == [(DAY, "A", 100, 100), (NEXT, "A", 96, 200)]
    assert stored("dividends") == [("A", DAY, 2)]
    assert stored("actions") == [("A", LAST, "split", 4)]
    assert f"before the session's close: A on {LAST}" in run.err


@pytest.mark.parametrize(
    ("first", "last", "count", "is_warned"),
    [("", " 9:45", 1, False), (" 00:00:00", " 16:00:02", 2, True), (" 09:30", " 09:30", 2, False)],
)
def test_only_a_lone_time_of_day_is_suspect(take, first, last, count, is_warned):
    run = take(f"{OHLC}\n{DAY}{first},1,1,1,10,5\n{NEXT}{last},1,1,1,11,5", name="A.csv")
    assert (len(stored("prices")), "may not be the close" in run.err) == (count, is_warned)


@pytest.mark.parametrize("name", ["AAA_CL_values", "aaa_us_d", "AAA US EQUITY", "aaa.cl"])
@pytest.mark.parametrize(
    "text", [f"{OHLC}\n{DAY},1,1,1,10,5", f"Date,PX_LAST\n{DAY},10", f"Date,Close\n{DAY},10"]
)
def test_a_vendors_mark_shows_the_ticker_in_a_name(take, name, text):
    assert "read as AAA" in take(text, name=f"{name}.csv").err
    assert stored("prices")[0][:3] == (DAY, "AAA", 10)


@pytest.mark.parametrize("name", ["PRECIOS", "my_old_d", "close_values"])
def test_other_names_show_none(take, name):
    assert "--security ID" in take(f"Date,Close\n{DAY},10", name=f"{name}.csv").err


def test_bloombergs_dates_may_be_headed_under_the_fields(take):
    take(
        "Especie,A CB Equity,,Especie,B CB Equity\nPX_LAST,PX_LAST,,PX_LAST,PX_LAST\n"
        f"Date,,,Date,\n{DAY},10,,{NEXT},20"
    )
    assert stored("prices") == [(DAY, "A", 10), (NEXT, "B", 20)]


def test_a_fund_with_isins_alone_is_read_as_advised(take):
    text = (
        "Holdings As Of:,28-Feb-2024,\nISIN,Security Name,Percent of Fund\n"
        "CO01,Aaa,60.0\nCO02,Bbb,39.9\nUnassigned,Euro,-\nUnassigned,Polish Zloty,-\n"
    )
    assert "pass --map security_id=ISIN" in take(text, "--index", "x").err
    take(text, "--index", "x", "--map", "security_id=ISIN")
    assert [row[2:] for row in stored("holdings")] == [("CO01", 0.6), ("CO02", 0.399)]


def test_headers_of_several_lines_are_quoted_on_one(take, cli):
    Path("in.csv").write_text(f'Data,"Fechamento\nAAAA3"\n{DAY},18.6\n')
    assert "Fechamento AAAA3" in cli("import", "in.csv", "--data", "data").err
