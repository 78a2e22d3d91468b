"""Baskets in the shapes that funds publish, for import and --current alike."""

import json
from datetime import date
from pathlib import Path

import polars as pl
import pytest
from pytest import approx

from colidx.errors import ColidxError
from colidx.tables.reading import Conventions
from colidx.tables.reading.files import read_grids
from colidx.vendors.basket import current_basket
from colidx.vendors.download import Download
from colidx.vendors.layouts import recognise
from tests.importing import stored
from tests.tables.workbooks import workbook

SMALL_PRINT = "These made-up figures may not be copied by anyone at all."
GLOBAL_X = (
    "Andes ETF\nFund Holdings Data as of 03/04/2022\n"
    "% of Net Assets,Ticker,Name,SEDOL,Market Price ($),Shares Held,Market Value ($)\n"
    '58.00,ISA CB,ISA SA,B1,1.0,"5,800.00","5,800.00"\n39.00,GEB CB,GEB SA,B2,1.0,3900,3900\n'
    "3.50,,COLOMBIAN PESO,,1.0,350,350\n-0.50,,NDX US 03/18/22 C100,,1.0,-50,-50\n"
    f'"{SMALL_PRINT}"\n'
)
FUNDS = {
    "global x": GLOBAL_X,
    "ishares": 'A fecha de;"04 mar 2022"\n\n'
    "Ticker;Name;Asset Class;Market Value;Weight (%);Shares\n"
    "ISA;Isa;Equity;5.800,00;58,00;5.800,00\nGEB;Geb;Renta variable;3.900,00;39,00;3.900,00\n"
    "COP;COP CASH;Cash;300,00;3,00;300,00\nOLD;Gone;Equity;0,01;0,00;16,00\n",
    "spdr": workbook(
        holdings=[
            ["Ticker Symbol:", "AND"],
            ["Holdings:", "As of 04-Mar-2022"],
            ["Name", "Ticker", "Identifier", "Weight", "Shares Held"],
            ["ISA SA", "ISA", "1", 58, 5800],
            ["CASH AMERICA INTL", "GEB", "2", 39, 3900],
            ["US DOLLAR", "CASH_USD", "3", 2.9, 290],
            ["S+P500 EMINI FUT MAR22", "ESH2", "4", 0.1, 1],
            [SMALL_PRINT],
        ]
    ),
    "vanguard": "Holdings details\n\nEquity,as of 03/04/2022\n\n"
    ",SEDOL,HOLDINGS,TICKER,% OF FUNDS*,MARKET VALUE*,SHARES\n"
    ',B1,Isa,ISA,58.00%,"$5,800.00","5,800"\n,B2,Geb,GEB,39.00%,"$3,900.00","3,900"\n'
    ",B3,Gone,OLD,<0.01%,$0.02,7\n\nFixed income,as of 03/04/2022\n\n,SEDOL,HOLDINGS,FACE\n"
    "\nShort-term reserves,as of 03/04/2022\n\n,SEDOL,HOLDINGS,FACE\n,---,Liquidity,300\n",
    "invesco": "Fund Ticker,Holding Ticker,Shares/Par Value,Weight,Name,Class of Shares,Date\n"
    "AND,ISA ,5800,58.0,Isa,Common Stock,2022-03-04\nAND,GEB ,3900,39.0,Geb,ADR,2022-03-04\n"
    "AND,-CASH-,300,3.0,Cash,Currency,2022-03-04\n",
}


def saved(folder, content):
    path = folder / "in.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def extract(path, **flags):
    return recognise(read_grids(path)[0], Download(path, **flags))


@pytest.mark.parametrize("fund", FUNDS)
def test_a_fund_gives_its_equities_and_its_date(tmp_path, fund):
    path = saved(tmp_path, FUNDS[fund])
    basket = current_basket(path, Conventions())[1]
    rows, findings = basket.rows, basket.all_findings
    assert rows.rows() == [("ISA", 0.58, 5800), ("GEB", 0.39, 3900)]
    assert "fund_rows_left_out" in {finding.kind.name for finding in findings}
    [imported] = extract(path, index_id="x").tables.values()
    assert imported.select(rows.columns).equals(rows)
    assert set(imported["date"]) == {date(2022, 3, 4)}


def test_what_is_left_out_is_counted_and_named(tmp_path):
    def said(content):
        return list(
            map(str, current_basket(saved(tmp_path, content), Conventions())[1].all_findings)
        )

    assert said(GLOBAL_X) == [
        "left out 2 rows of cash, derivatives or other assets, weighing 3.00%: "
        "COLOMBIAN PESO, NDX US 03/18/22 C100.",
        "columns not read: Name, SEDOL, Market Price ($), Market Value ($).",
    ]
    book = workbook(About=[["A fund"]], Lines=[["Ticker", "Weight"], ["A", 1]])
    assert said(book) == ["sheets not read: About."]


def test_a_fund_of_no_equities_says_what_it_holds(tmp_path):
    path = saved(tmp_path, "Ticker,Asset Class,Weight\nCOP,Cash,100\n")
    with pytest.raises(ColidxError, match=r"no equities \(left out 1 row of cash.*00%: COP\)\. "):
        current_basket(path, Conventions())


def test_a_large_row_with_no_ticker_is_not_taken_for_cash(tmp_path):
    with pytest.raises(ColidxError, match=":5: has no security_id"):
        current_basket(saved(tmp_path, GLOBAL_X.replace("GEB CB", "")), Conventions())


def test_each_basket_of_a_file_has_its_own_scale(take):
    take("index,date,ticker,weight\nx,2022-01-03,A,60\nx,2022-01-03,B,40\nx,2022-02-01,A,1\n")
    assert [row[3] for row in stored("holdings")] == [0.6, 0.4, 1]


def test_a_weight_beside_prices_makes_no_basket(tmp_path):
    path = saved(tmp_path, "date,ticker,close,weight\n2022-01-03,A,5,1\n")
    assert [table.name for table in extract(path, index_id="x").tables] == ["prices"]


def test_a_funds_shares_are_not_the_companies(tmp_path):
    path = saved(tmp_path, "Ticker,Shares,Market Value\nA,60,300\n")
    assert not extract(path, day=date(2022, 1, 3)).tables
    [rows] = extract(path, day=date(2022, 1, 3), index_id="x").tables.values()
    assert rows["index_shares"].to_list() == [60]


def test_the_mends_of_an_import_work(take):
    text = "Weights as of 03/04/2022\nSymbol,Index Weight,Last,Volume\nA,60%,5,9\nB,40%,6,9\n"
    assert "--index ID" in take(text).err
    assert "--date-order dmy" in take(text, "--index", "x").err
    take(text, "--index", "x", "--date-order", "dmy")
    assert stored("holdings") == [("x", "2022-04-03", "A", 0.6), ("x", "2022-04-03", "B", 0.4)]


def test_the_mends_of_a_doubtful_scale_work(tmp_path):
    def weights(text):
        return current_basket(saved(tmp_path, text), Conventions())[1].rows["weight"].to_list()

    with pytest.raises(ColidxError, match="Take the % out of the header"):
        weights("Ticker,Weight (%)\nA,0.5\n")
    assert weights("Ticker,Weight\nA,0.5\n") == [0.5]
    assert weights("Ticker,Weight (%)\nA,0.5%\n") == [0.005]


def test_a_review_takes_a_fund_that_is_a_fifth_cash(cli):
    Path("data").mkdir()
    files = {
        "t.yaml": "id: t\ncurrency: COP\ncalendar: XBOG\n"
        "reviews: [{months: [2], effective: last session}]\n",
        "data/securities.csv": "security_id\nA\nB\n",
        "data/shares.csv": "date,security_id,shares,free_float\n"
        "2023-02-28,A,9,1\n2023-02-28,B,9,1\n",
        "data/prices.csv": "date,security_id,close\n2023-02-28,A,5\n2023-02-28,B,5\n",
        "fund.csv": "Ticker,Name,Weight\nA CB Equity,Alfa,60\nB CB,Beta,20\n,Cash,20\n",
    }
    for name, text in files.items():
        Path(name).write_text(text)
    flags = "--index t.yaml --data data --date 2023-02 --current fund.csv --no-report --json"
    notes = json.loads(cli("rebalance", *flags.split()).out)["notes"]
    assert "fund.csv: its equities weigh 80.00%, and are rescaled to 100%." in notes
    before = pl.read_csv("out/t/2023-02-28/turnover.csv")["weight_before"]
    assert sorted(before) == approx([20 / 80, 60 / 80])


@pytest.mark.parametrize(
    ("file", "day", "count", "first"),
    [
        ("ICOLCAP_holdings.csv", date(2025, 12, 3), 24, ("PFCIBEST", 0.2212, 30_011_899)),
        (
            "spdr_holdings-daily-us-en-spy.xlsx",
            date(2024, 5, 10),
            503,
            ("MSFT", 0.07020973, 87116767),
        ),
        ("spdr_index-holdings-xlk.csv", date(2024, 1, 8), 64, ("MSFT", 0.2272, None)),
    ],
)
def test_real_holdings(shared, file, day, count, first):
    [rows] = extract(shared / "raw/holdings" / file, index_id="x").tables.values()
    assert (rows.height, rows["date"][0]) == (count, day)
    assert rows.select("security_id", "weight", "index_shares").row(0) == first
