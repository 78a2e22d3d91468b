"""The advice of `import`."""

from tests.advice.following import Advice, table
from tests.tables.workbooks import workbook

DAY = "2022-01-13"
PRICES = "date,security_id,close\n"
ONE_CLOSE = [(DAY, "A", 7)]
BARS = "Date,Open,High,Low,Close,Volume\n"
FUND = "Ticker,Name,Asset Class,Weight (%)\nA,Alfa,Equity,60\nB,Beta,Equity,40\n"
BASKET = "index,date,security_id,weight\n"
INFO = "field,value\nsymbol,A\nlongName,Alfa\nsharesOutstanding,1000\nfloatShares,400\n"
BVC = "Nemotécnico;Último Precio;Variación absoluta;Cantidad;Volumen\nISA;{};{};10;{}0\n"
IMPORT, RIGHT = "import in.csv", "import right.csv"
YAHOO = "Date,Open,High,Low,Close,Adj Close,Volume\n"
RESTATED = f"{YAHOO}{DAY},1,1,1,1000,1,400\n2022-01-20,1,1,1,960,1,500\n"
SPLITS = "Date,Stock Splits\n2022-01-20,4.0\n"
UNDO = "first import it as before"
closes = table("prices", "date", "security_id", "close")
weights = table("holdings", "index", "date", "security_id", "weight")


def of(text, right=None, **others):
    files = {"in": text, "right": right, **others}
    return {f"{name}.csv": content for name, content in files.items() if content}


def basket_on(day):
    return [("x", day, "A", 0.6), ("x", day, "B", 0.4)]


ADVICE = [
    Advice(
        "If your ids are ISINs",
        of("ISIN,Security Name,Percent of Fund\nA,Alfa,60\nB,Beta,40\n"),
        f"{IMPORT} --index x --date {DAY}",
        weights,
        basket_on(DAY),
    ),
    Advice(
        "If they came from Yahoo",
        {"AAA.csv": RESTATED, "AAA_splits.csv": SPLITS},
        "import AAA_splits.csv",
        table("prices", "close"),
        [(4000,), (960,)],
        before=("import AAA.csv",),
        again="import AAA.csv",
    ),
    Advice(
        "If the file is older than the split",
        {
            "old/AAA.csv": f"{YAHOO}{DAY},1,1,1,4000,1,100\n",
            "AAA.csv": RESTATED,
            "AAA_splits.csv": SPLITS,
        },
        "import old",
        table("prices", "close"),
        [(4000,), (960,)],
        before=("import AAA_splits.csv",),
        again="import AAA.csv",
    ),
    Advice(
        "Name its table with",
        of(f"date,Papel,Final\n{DAY},A,7\n"),
        f"{IMPORT} --security A",
        closes,
        ONE_CLOSE,
        fill=(("--table", "prices"), ("HEADER", "Final")),
    ),
    Advice(
        "pass --table {table}",
        of(f"date,security_id,Final,volume\n{DAY},A,7,5\n"),
        IMPORT,
        closes,
        ONE_CLOSE,
        fill=(("HEADER", "Final"),),
    ),
    Advice(
        "pass --table {table}",
        of(f"date,security_id,holder,Perfil,Parte\n{DAY},A,Z,state,0.3\n"),
        IMPORT,
        table("holders"),
        [(DAY, "A", "Z", "state", 0.3)],
        fill=(("HEADER", "Perfil"), ("HEADER", "Parte")),
    ),
    Advice(
        "For numbers of your own",
        of(f"date,security_id,beta\n{DAY},A,1.5\n"),
        IMPORT,
        table("figures"),
        [(DAY, "A", 1.5)],
    ),
    Advice(
        "and pass --table fx",
        of(f"date,rate,spread\n{DAY},4000,2\n", USD_COP=f"date,rate,spread\n{DAY},4000,2\n"),
        IMPORT,
        table("fx"),
        [(DAY, "COP", 4000)],
        again="import USD_COP.csv",
    ),
    Advice(
        "If each close is that of its own date",
        of("date,close\n2022-01-31,7\n2022-02-28,8\n2022-03-31,9\n2022-04-29,6\n"),
        f"{IMPORT} --security A",
        table("prices", "close"),
        [(7,), (8,), (9,), (6,)],
    ),
    Advice(
        "If it is {header}, pass --map",
        of(f'"Rueda ""$BVC""\nde hoy",ticker,close\n{DAY},A,7\n'),
        IMPORT,
        closes,
        ONE_CLOSE,
    ),
    Advice(
        "If it is {header}, pass --map",
        of(f"Papel,{BARS}A,{DAY},7,7,7,7,1\nB,{DAY},8,8,8,8,1\n"),
        IMPORT,
        closes,
        [*ONE_CLOSE, (DAY, "B", 8)],
    ),
    Advice(
        "to read the words",
        of(
            f"date,symbol,kind,ratio,Event\n{DAY},A,split,0.5,2-for-1 split\n"
            f"{DAY},B,split,10,1-for-10 split\n"
        ),
        IMPORT,
        table("actions", "security_id", "ratio"),
        [("A", 2), ("B", 0.1)],
    ),
    Advice(
        "For a share, supply it",
        of(f"date,close\n{DAY},7\n"),
        IMPORT,
        closes,
        ONE_CLOSE,
        fill=(("ID", "A"),),
    ),
    Advice(
        "Supply it with {flag}",
        of(f"{BARS}{DAY},7,7,7,7,1\n"),
        IMPORT,
        closes,
        ONE_CLOSE,
        fill=(("ID", "A"),),
    ),
    Advice(
        "Supply it with {flag}",
        of("security_id,close\nA,7\n"),
        IMPORT,
        closes,
        ONE_CLOSE,
        fill=(("YYYY-MM-DD", DAY),),
    ),
    Advice(
        "Supply it with {flag}",
        of(f"date,security_id,weight\n{DAY},A,0.6\n{DAY},B,0.4\n"),
        f"{IMPORT} --table holdings",
        weights,
        basket_on(DAY),
        fill=(("ID", "x"),),
    ),
    Advice(
        "Say which with {flags}",
        of(f"Fecha;Ticker;Cierre\n{DAY};A;7.000\n"),
        IMPORT,
        closes,
        ONE_CLOSE,
        choice=slice(0, 1),
    ),
    Advice(
        "Say which with {flags}",
        of(f"Fecha;Ticker;Cierre\n{DAY};A;7.000\n"),
        IMPORT,
        closes,
        [(DAY, "A", 7000)],
        choice=slice(1, 2),
    ),
    Advice(
        "Say which with {flags}",
        of(f"{PRICES}03/02/2022,A,7\n"),
        IMPORT,
        closes,
        [("2022-03-02", "A", 7)],
        choice=slice(1, 2),
    ),
    Advice(
        "Say which with --date-order",
        of(f"As of 03/02/2022\n{FUND}"),
        f"{IMPORT} --index x",
        weights,
        basket_on("2022-02-03"),
        choice=slice(0, 1),
    ),
    Advice(
        "or choose with --map",
        of(f'Date,"MSCI Colombia\n($)",MSCI Peru\n{DAY},100,200\n'),
        f"{IMPORT} --index x",
        table("official_levels", "level"),
        [(100,)],
    ),
    Advice(
        "pass --allow-adjusted",
        {"A.csv": f"{BARS}{DAY},1,1,1,700.123456,5\n"},
        "import A.csv",
        closes,
        [(DAY, "A", 700.123456)],
    ),
    Advice(
        "Pass --replace to store",
        of(f"{PRICES}{DAY},A,6\n", f"{PRICES}{DAY},A,7\n"),
        RIGHT,
        closes,
        ONE_CLOSE,
        before=(IMPORT,),
    ),
    Advice(
        "Remove the wrong one",
        of(f"{PRICES}{DAY},A,6\n", f"{PRICES}{DAY},A,7\n"),
        "import in.csv right.csv",
        closes,
        ONE_CLOSE,
        again=RIGHT,
    ),
    Advice(
        "--replace reads a file again",
        of(f"{PRICES}{DAY},A,7\n", other=f"{PRICES}{DAY},A,6\n"),
        IMPORT,
        closes,
        ONE_CLOSE,
        before=(IMPORT, "import other.csv --replace"),
    ),
    Advice(
        "Import the right ones with --replace",
        {"data/prices.csv": f"{PRICES}{DAY},A,6\n{DAY},a,7\n"}
        | of(f"{PRICES}2022-01-14,A,8\n", f"{PRICES}{DAY},A,7\n"),
        IMPORT,
        closes,
        [*ONE_CLOSE, ("2022-01-14", "A", 8)],
        again=RIGHT,
    ),
    Advice(
        "If they are one payment",
        {
            "0.csv": f"security_id,ex_date,amount\nA,{DAY},2\n",
            "kind=special/0.csv": f"security_id,ex_date,amount\nA,{DAY},3\n",
        },
        "import kind=special",
        table("dividends", "amount"),
        [(3,)],
        before=("import 0.csv",),
        again="import 0.csv",
    ),
    Advice(
        "may hold last prices",
        {
            "RVLocal_20220113.csv": BVC.format(110, 0, 110),
            "RVLocal_20220114.csv": BVC.format(105, 5, 105),
        }
        | of(None, f"{PRICES}{DAY},ISA,100\n"),
        "import RVLocal_*",
        table("prices", "close"),
        [(100,), (105,)],
        again=RIGHT,
    ),
    Advice(
        "If they have left it",
        of(
            f"{BASKET}x,{DAY},A,0.6\nx,{DAY},C,0.4\n",
            f"{BASKET}x,{DAY},A,0.6\nx,{DAY},B,0.4\n",
            left=f"{BASKET}x,{DAY},C,0.4\n",
        ),
        RIGHT,
        weights,
        basket_on(DAY),
        before=(IMPORT,),
        again="import left.csv",
    ),
    Advice(
        "--announced gives another day",
        {"data/prices.csv": f"{PRICES}{DAY},A,7\n{DAY},B,7\n"}
        | of(f"{BASKET}x,2022-03-18,A,0.6\nx,2022-03-18,B,0.4\n"),
        IMPORT,
        table("holdings", "announced_on"),
        [("2022-01-12",)] * 2,
        fill=(("--announced", "2022-01-12"),),
    ),
    Advice(
        "Pass --replace to change it",
        of("ticker,group\nA,x\n", "ticker,group\nA,y\n"),
        RIGHT,
        table("securities"),
        [("A", "y")],
        before=(IMPORT,),
    ),
    Advice(
        "With --index ID it would",
        of(f"As of 13-Jan-2022\n{FUND}"),
        IMPORT,
        weights,
        basket_on(DAY),
        fill=(("ID", "x"),),
    ),
    Advice(
        "--index ID stores them",
        of(f"Date,MSCI Colombia\n{DAY},100\n"),
        IMPORT,
        table("official_levels", "index", "level"),
        [("x", 100)],
        fill=(("ID", "x"),),
        choice=slice(1, 2),
    ),
    Advice(
        "--security gives another id",
        {"AA.csv": f"{BARS}{DAY},7,7,7,7,1\n"},
        "import AA.csv",
        closes,
        ONE_CLOSE,
        fill=(("--security", "A"),),
        undo=UNDO,
    ),
    Advice(
        "--date gives another day",
        of(f"As of 12-Jan-2022\n{FUND}"),
        f"{IMPORT} --index x",
        weights,
        basket_on(DAY),
        fill=(("--date", DAY),),
        undo=UNDO,
    ),
    Advice(
        "if it is pesos",
        of(f"Fecha,Ticker,Cierre,Volumen\n{DAY},A,7,70\n"),
        IMPORT,
        table("prices"),
        [(DAY, "A", 7, None, 70)],
        undo=UNDO,
    ),
    Advice(
        "which needs a --date",
        of(INFO),
        IMPORT,
        table("shares"),
        [(DAY, "A", 1000, 0.4)],
        fill=(("--date", DAY),),
    ),
    Advice(
        "write them in full",
        of(
            f"Cifras en millones\ndate,security_id,shares\n{DAY},A,7\n",
            f"date,security_id,shares\n{DAY},A,7000000\n",
        ),
        IMPORT,
        table("shares"),
        [(DAY, "A", 7_000_000)],
        again=RIGHT,
    ),
    Advice(
        "Import the workbook itself",
        of(f"date,security_id,shares\n{DAY},A,1.10768E+09\n")
        | {"in.xlsx": workbook(S=[["date", "security_id", "shares"], [DAY, "A", 1_107_677_894]])},
        IMPORT,
        table("shares"),
        [(DAY, "A", 1_107_677_894)],
        again="import in.xlsx",
    ),
    Advice(
        "If that is a slip",
        of(f"Date,MSCI Colombia\n{DAY},100\n"),
        f"{IMPORT} --index msci-colcp",
        table("official_levels", "index", "level"),
        [("msci-colcap", 100)],
        after=(f"{IMPORT} --index msci-colcap",),
    ),
]
