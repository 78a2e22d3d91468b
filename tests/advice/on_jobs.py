"""The advice of the commands that calculate."""

import polars as pl
from pytest import approx

from tests.advice.following import Advice, figure, table
from tests.toy import QUARTERLY, Toy, sessions

TOY = "--index toy.yaml"
BENCHMARKED = f"backtest {TOY} --benchmark levels.csv"
DAYS = ("2022-03-22", "2022-03-23", "2022-03-24")
NIGHT = f"nightly {TOY} --as-of 2022-04-05"
LIVE = f"live {TOY} --date 2022-07-01 feed.csv"
FEED = "time,security,price\n"
HALVES = "index,date,security_id,index_shares\ntoy,{day},A,5\ntoy,{day},B,5\n"


def market():
    """Two halves. A gains 10% on 04-05, so that the level goes from 1000 to 1050."""
    return Toy().line("A").line("B").price("A", "2022-04-05", 110).rate("COP", 4000)


def levels(**series):
    """Each series rises from 100 to the level given, over DAYS."""
    rows = (
        f"toy,{day},{level},{name.replace('_', ',')}\n"
        for name, last in series.items()
        for day, level in zip(DAYS, (100, 100, last), strict=True)
    )
    return "index,date,level,return_type,currency\n" + "".join(rows)


def night_level(_):
    frame = pl.read_csv("out/toy/daily/2022-04-05/levels.csv").filter(date="2022-04-05")
    return frame.filter(currency="COP")["price_return"].item()


def last_level(out):
    return float(out.splitlines()[-1].split(",")[1])


def official(name, last):
    rows = (f"toy,{day},{last if str(day) >= '2022-04-05' else 1000},{name}\n" for day in SPAN)
    return "".join(rows)


SPAN = sessions("2022-03-18", "2022-04-08")
OFFICIAL = "index,date,level,return_type\n"
DATA = {"data": market()}
IN_DOLLARS_TOO = DATA | {"toy.yaml": QUARTERLY + "also_in: [USD]\nweighting: {by: float_cap}\n"}
EQUAL = {"equal.yaml": QUARTERLY.replace("toy", "equal") + "weighting: {by: equal}\n"}
WITH_FUND = DATA | {"fund.csv": "security_id,index_shares\nA,1000\nB,1000\n"}
ANY_DAY = f"trades {TOY} --on 2022-06-01 --json"
benchmark_return = figure("indices", 0, "benchmark", "benchmark_return")

ADVICE = [
    Advice(
        "also_in=",
        DATA | {"levels.csv": levels(price_USD=103)},
        f"{BENCHMARKED} --json",
        benchmark_return,
        approx(0.03),
    ),
    Advice(
        "Pass {flag} {value}",
        DATA | {"levels.csv": levels(total_COP=102)},
        f"{BENCHMARKED} --json --benchmark-return price",
        benchmark_return,
        approx(0.02),
    ),
    Advice(
        "Pass {flag} {value}",
        IN_DOLLARS_TOO | {"levels.csv": levels(price_USD=103)},
        f"{BENCHMARKED} --json --benchmark-currency COP",
        benchmark_return,
        approx(0.03),
    ),
    Advice(
        "choose another",
        IN_DOLLARS_TOO | {"levels.csv": levels(price_COP=101, total_USD=104)},
        f"{BENCHMARKED} --verbose",
        benchmark_return,
        approx(0.04),
        again=f"{BENCHMARKED} --json",
        fill=(("--benchmark-return", "total"), ("--benchmark-currency", "USD")),
    ),
    Advice(
        "Check its dates, and --from",
        DATA | {"levels.csv": levels(price_COP=101)},
        f"{BENCHMARKED} --json --from 2022-06-01",
        benchmark_return,
        approx(0.01),
        fill=(("--from", DAYS[0]), ("--to", DAYS[-1])),
    ),
    Advice(
        "Widen --from and --to",
        DATA | EQUAL,
        "compare toy.yaml equal.yaml --json --from 2022-04-04 --to 2022-04-04",
        figure("to"),
        "2022-04-08",
        fill=(("--from", "2022-03-22"), ("--to", "2022-04-08")),
    ),
    Advice(
        "Name a second definition",
        DATA,
        "compare toy.yaml --json",
        lambda out: len(figure("sides")(out)),
        2,
        fill=(("--set", "weighting.by=equal"),),
        choice=slice(0, 1),
    ),
    Advice(
        "Name a second definition",
        DATA,
        "compare toy.yaml --json",
        lambda out: len(figure("sides")(out)),
        3,
        fill=(("--sweep", "base_value=10,100"),),
        choice=slice(1, 2),
    ),
    Advice(
        "If it is the review's basket",
        {
            "data": market(),
            "data/holdings.csv": HALVES.format(day="2022-03-18")
            + "toy,2022-06-17,A,5\ntoy,2022-06-17,B,5\n",
            "toy.yaml": QUARTERLY + "weighting: {by: equal}\n",
            "basket.csv": HALVES.format(day="2022-06-17"),
        },
        f"rebalance {TOY} --date 2022-06 --verbose",
        table("holdings", "announced_on", date="2022-06-17"),
        [("2022-06-10",)] * 2,
        again="import basket.csv",
        fill=(("--announced", "2022-06-10"),),
        after=(f"rebalance {TOY} --date 2022-06 --verbose",),
    ),
    Advice(
        "If they are the fund's own",
        DATA | {"fund.csv": "security_id,index_shares\nA,1000\nB,1000\n"},
        f"trades {TOY} --date 2022-06 --current fund.csv --aum 420000",
        lambda _: pl.read_csv("out/toy/trades/2022-06-17/trades.csv")["shares"].abs().sum(),
        0,
    ),
    Advice(
        "Give its size, or its share counts",
        WITH_FUND | {"empty.csv": "security_id,index_shares\n"},
        f"{ANY_DAY} --current empty.csv",
        figure("aum"),
        210_000,
        again=ANY_DAY,
        fill=(("--current", "fund.csv"),),
    ),
    Advice(
        "Give the fund's size, or its share counts",
        WITH_FUND,
        f"trades {TOY} --date 2022-06 --json",
        figure("aum"),
        210_000,
        fill=(("--current", "fund.csv"),),
    ),
    Advice(
        "If it has, give --cash",
        WITH_FUND,
        f"trades {TOY} --on 2022-06-01 --current fund.csv --verbose",
        figure("aum"),
        215_000,
        again=f"{ANY_DAY} --current fund.csv",
        fill=(("--cash", "5000"),),
    ),
    Advice(
        "Import that session, or give --on",
        WITH_FUND,
        f"trades {TOY} --on 2022-07-05 --current fund.csv --json",
        figure("effective_date"),
        "2022-06-30",
    ),
    Advice(
        "pass it to `trades --current`",
        DATA
        | {
            "data/holdings.csv": HALVES.format(day="2022-06-16"),
            "fund.csv": "Ticker,Asset Class,Shares,Weight (%)\n"
            "A,Equity,1000,52.38\nB,Equity,1000,47.62\n",
        },
        "import fund.csv --index toy --date 2022-06-16",
        lambda _: pl.read_csv("out/toy/trades/2022-06-17/trades.csv")["shares"].abs().sum(),
        0,
        again=f"trades {TOY} --date 2022-06 --aum 210000",
        fill=(("--current", "fund.csv"),),
    ),
    Advice("give --zone", DATA | {"feed.csv": f"{FEED}09:31:00,A,120\n"}, LIVE, last_level, 1100),
    Advice(
        "Give --decimal point",
        {"data": Toy().line("A", 2000), "feed.csv": f"{FEED}14:31:00,A,2.020\n"},
        LIVE,
        last_level,
        1010,
        choice=slice(1, 2),
    ),
    Advice(
        "Check --date and the lines",
        DATA | {"feed.csv": f"{FEED}2022-07-01T14:31:00Z,A,120\n"},
        f"live {TOY} --date 2022-06-30 feed.csv",
        last_level,
        1100,
        fill=(("--date", "2022-07-01"),),
    ),
    Advice(
        "Import the day's own prices",
        {
            "data": market().volume("A", "2022-04-05", 0).volume("B", "2022-04-05", 0),
            "day.csv": "date,security_id,close,volume\n2022-04-05,A,120,5\n2022-04-05,B,100,5\n",
        },
        NIGHT,
        night_level,
        approx(1100),
        again="import day.csv",
        after=(NIGHT,),
    ),
    Advice(
        "lower --min-traded",
        {"data": market().idle("B", "2022-04-05", "2022-04-05")},
        f"{NIGHT} --min-traded 90%",
        night_level,
        approx(1050),
        fill=(("--min-traded", "50%"),),
    ),
    Advice(
        "Import the provider's levels",
        DATA | {"levels.csv": f"Date,MSCI Toy\n{DAYS[0]},1000\n{DAYS[1]},1000\n"},
        f"reconcile {TOY}",
        figure("largest_gap_bp"),
        0,
        again="import levels.csv",
        after=(f"reconcile {TOY} --json",),
    ),
    Advice(
        "give --return as one of",
        DATA | {"data/official_levels.csv": OFFICIAL + official("price", 1050)},
        f"reconcile {TOY} --json --return net",
        figure("largest_gap_bp"),
        approx(0, abs=1e-6),
        fill=(("--return", "price"),),
    ),
]
