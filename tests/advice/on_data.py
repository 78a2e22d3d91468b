"""The advice of `check`, and of a folder that does not open. `import` follows it."""

from datetime import date

from tests.advice.following import Advice, table
from tests.toy import Toy, sessions

CHECK = "check --index toy.yaml --verbose"
DAY, EVE = "2022-04-05", "2022-04-04"
PRICES = "date,security_id,close,volume\n"
BASKET = (
    "index,date,security_id,weight,announced_on\n"
    "toy,2022-06-17,A,0.6,2022-06-10\ntoy,2022-06-17,B,0.4,{}\n"
)


def sound(factor=1):
    """Two lines that wobble, with A's closes times a factor before DAY."""
    toy = Toy().line("A").line("B")
    for name, quotes in toy.quotes.items():
        for count, (day, quote) in enumerate(quotes.items()):
            scale = factor if name == "A" and str(day) < DAY else 1
            quote[:] = (100 + count % 2) * scale, 10 + count % 3
    return toy


def with_quote(name, day):
    toy = sound()
    toy.quotes[name][day] = [100, 1]
    return toy


def with_a_repeated_day():
    toy = sound()
    for quotes in toy.quotes.values():
        quotes[date.fromisoformat(DAY)] = quotes[date.fromisoformat(EVE)]
    return toy


def with_rates(*rates):
    toy = sound()
    for day, rate in zip((EVE, DAY, "2022-04-06"), rates, strict=False):
        toy.rate("COP", rate, on=day)
    return toy


def closes_of_a(first, last):
    return PRICES + "".join(f"{day},A,99,7\n" for day in sessions(first, last))


def mended(words, data, rows, result, expected, then=(), **files):
    """`rows` are imported with the flags, and `check` has no more to say of it."""
    data = data if isinstance(data, dict) else {"data": data}
    files = {f"{name}.csv": text for name, text in (files | {"rows": rows}).items()}
    after = (*then, CHECK)
    return Advice(
        words, data | files, CHECK, result, expected, again="import rows.csv", after=after
    )


rates = table("fx", "per_usd")
closes_that_day = table("prices", "security_id", "close", date=DAY)

ADVICE = [
    mended(
        "Check the figures and the currency",
        sound().dividend("A", DAY, 150),
        f"security_id,ex_date,amount\nA,{DAY},1\n",
        table("dividends", "amount"),
        [(1,)],
    ),
    mended(
        "that day's right mergers",
        sound()
        .line("C")
        .action("A", DAY, "merger", ratio=1, other_id="B")
        .action("B", DAY, "merger", ratio=1, other_id="A"),
        f"security_id,date,kind,ratio,other_id\nA,{DAY},merger,1,B\n",
        table("actions", "security_id", "other_id"),
        [("A", "B")],
    ),
    mended(
        "import it with the right date",
        with_quote("A", date(2099, 7, 1)),
        f"{PRICES}2099-07-01,A,100,1\n",
        table("prices", "date", volume=1),
        [("2022-07-01",)],
        then=("import right.csv",),
        right=f"{PRICES}2022-07-01,A,100,1\n",
    ),
    mended(
        "If they are one event",
        sound(2).action("A", EVE, "split", ratio=2).action("A", DAY, "split", ratio=2),
        f"security_id,date,kind,ratio\nA,{EVE},split,2\n",
        table("actions", "date"),
        [(DAY,)],
    ),
    mended(
        "one US dollar buys",
        with_rates(4000, 1 / 4000, 4020),
        f"date,currency,per_usd\n{DAY},COP,4010\n",
        rates,
        [(4000,), (4010,), (4020,)],
    ),
    mended(
        "Check the figure and its units",
        with_rates(4000, 40_100),
        f"date,currency,per_usd\n{DAY},COP,4010\n",
        rates,
        [(4000,), (4010,)],
    ),
    mended(
        "Import the closes as traded",
        sound(0.9512345).dividend("A", DAY, 1),
        sound().frames()["prices"].write_csv(),
        lambda out: set(table("prices", "close")(out)),
        {(100,), (101,)},
    ),
    mended(
        "Check the units and the date of both rows",
        sound().shares("A", DAY, 1),
        f"date,security_id,shares\n{DAY},A,1000\n",
        table("shares", "shares", date=DAY),
        [(1000,)],
    ),
    mended(
        "Delete the day's rows",
        with_a_repeated_day(),
        f"{PRICES}{DAY},A,1,1\n{DAY},B,1,1\n",
        closes_that_day,
        [("A", 102), ("B", 103)],
        then=("import right.csv",),
        right=f"{PRICES}{DAY},A,102,5\n{DAY},B,103,5\n",
    ),
    mended(
        "delete closes that were not traded",
        sound().action("A", DAY, "suspension").action("A", "2022-04-06", "resumption"),
        f"{PRICES}{DAY},A,100,1\n",
        table("prices", "security_id", date=DAY),
        [("B",)],
    ),
    mended(
        "If a vendor filled in idle days",
        sound().price("A", "2022-06-23", 99).volume("A", "2022-06-23", 7),
        closes_of_a("2022-06-24", "2022-06-30"),
        table("prices", "date", close=99),
        [("2022-06-23",)],
    ),
    mended(
        "A tender offer can pin",
        sound().price("A", "2022-05-02", 99, "2022-05-13"),
        closes_of_a("2022-05-02", "2022-05-13"),
        table("prices", close=99),
        [],
    ),
    mended(
        "Delete the row that is wrong",
        sound().shares("A", DAY, 1000).shares("A", DAY, 1001),
        f"date,security_id,shares\n{DAY},A,1001\n",
        table("shares", "shares", date=DAY),
        [(1001,)],
    ),
    mended(
        "Give every row the same day",
        {
            "data": sound(),
            "data/holdings.csv": BASKET.format("2022-06-09"),
        },
        BASKET.format("2022-06-10"),
        table("holdings", "announced_on"),
        [("2022-06-10",)] * 2,
    ),
]
