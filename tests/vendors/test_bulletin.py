"""The BVC's daily bulletin, and the reference of its lines."""

import json
from pathlib import Path

import polars as pl
import pytest
import xlsxwriter

from colidx.vendors.bvc_bulletin_sheets import BASKET, CAPS, COVER, LEVELS, SUMMARY, TRADES
from tests.importing import stored

TABLES = ("securities", "prices", "shares", "fx", "holdings", "official_levels")
MONDAY, TUESDAY = "2026-03-02", "2026-03-03"
COUNTS = {"ISA": 1_107_000_123, "PEI": 49_000_007, "NUEVA": 5_000_001}
DAILY = "Nemotecnico,Ultimo Precio,Cantidad,Volumenes\nPFAVAL,8,1,8\nGRUPOAVAL,9,1,9\nZZ,7,1,7\n"


@pytest.fixture(autouse=True)
def no_checks(monkeypatch):
    monkeypatch.setattr("colidx.jobs.importing.job.check_new_rows", lambda *_: [])


def sheets(day=MONDAY, isa=200, basket=(3, 8), earlier=()):
    """ISA trades 1,000 shares. PEI does not trade, and stands at 50. XCO is a foreign line."""
    closes = {"ISA": isa, "PEI": 50, "NUEVA": 10.5}
    members = dict(zip(("ISA", "PEI"), basket, strict=True))
    level = sum(shares * closes[name] for name, shares in members.items())
    traded = {"ISA": isa, "NUEVA": 10.5, "XCO": 30}
    prices = ["P. Mínimo", "P. Máximo", "P. Medio", "P. Cierre / Close"]
    caps = {name: count * closes[name] / 1e6 for name, count in COUNTS.items()}
    head = ["Nemotécnico", "Ponderador", "Precio Hoy", "% de Part."]
    return {
        COVER: [[day], ["Boletín diario / Daily Report"]],
        SUMMARY: [
            ["", "Compra-Ventas", "MGC"],
            ["", "Monto", "Monto"],
            ["Hoy", sum(traded.values()) / 1000, 0],
        ],
        TRADES: [
            ["Nemotécnico", "Monto", "Cantidad", "Num Opes", *prices, "Monto", "Cantidad"],
            *([name, p / 1000, 1000, 2, p, p, p, p, 7, 9] for name, p in traded.items()),
        ],
        CAPS: [
            [
                "Emisor",
                "Nemotécnico",
                *(f"Cap. Bursatil / Market Cap. ({c})" for c in ("COP", "US")),
            ],
            ["Tasa (TRM)", "", "", 4000],
            *([f"{name} S.A.", name, cap, cap * 250] for name, cap in caps.items()),
        ],
        BASKET: [
            ["MSCI COLCAP"],
            head,
            *([n, s, closes[n], s * closes[n] / level] for n, s in members.items()),
            ["COLTES"],
            head,
            ["TFIT", 1, 99, 1],
        ],
        LEVELS: [["Fecha", "COLIR", "MSCI COLCAP"], *earlier, [day, "", level]],
    }


def save(name, parts):
    with xlsxwriter.Workbook(name, {"in_memory": True}) as book:
        for title, rows in parts.items():
            sheet = book.add_worksheet(title)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    return Path(name)


def tables(folder="data"):
    files = (Path(folder, f"{name}.parquet") for name in TABLES)
    return {file.stem: pl.read_parquet(file).to_dicts() for file in files if file.exists()}


def notes(run):
    assert run.status == 0, run.err
    return " ".join(json.loads(run.out)["notes"])


def test_a_bulletin_fills_six_tables_however_it_is_laid_out(take, cli):
    said = notes(take(save("a.xlsx", sheets()), "--json"))
    assert [row[1:5] for row in stored("prices")] == [
        ("ISA", 200, 1000, 200_000),
        ("NUEVA", 10.5, 1000, 10_500),
        ("PEI", 50, 0, 0),
        ("XCO", 30, 1000, 30_000),
    ]
    assert {row[1]: row[2] for row in stored("shares")} == COUNTS
    assert stored("fx")[0][:3] == (MONDAY, "COP", 4000)
    assert [row[1:4] for row in stored("holdings")] == [(MONDAY, "ISA", 3), (MONDAY, "PEI", 8)]
    assert stored("official_levels")[0][:3] == ("msci-colcap", MONDAY, 3 * 200 + 8 * 50)
    types = {row["security_id"]: row["type"] for row in tables()["securities"]}
    assert types == {"ISA": "equity", "NUEVA": "equity", "PEI": "reit"}
    assert all(text in said for text in ("know NUEVA", "know XCO", "total return lacks"))
    moved = {f"Hoja{n}": [row[::-1] for row in rows] for n, rows in enumerate(sheets().values())}
    cli("import", save("b.xlsx", moved), "--data", "other")
    assert tables("other") == tables()


def test_order_does_not_matter_and_a_reissue_outranks(take, cli):
    """Monday's reissue has ISA at 210: 3 × 210 + 8 × 50 = 1030 = 1 × 210 + 16.4 × 50."""
    files = [
        save("tuesday.xlsx", sheets(TUESDAY, 220, (1, 16.4), [[MONDAY, "", 1000]])),
        save("monday_alcance.xlsx", sheets(isa=210)),
        save("monday.xlsx", sheets()),
    ]
    cli("import", *files, "--data", "data")
    assert [row[2] for row in stored("prices") if row[1] == "ISA"] == [210, 220]
    assert [row[2] for row in stored("official_levels")] == [1030, 1040]
    assert [row[3] for row in stored("holdings")] == [1, 16.4, 1, 16.4]
    for folder, order in (("forth", files), ("back", files[::-1])):
        assert [cli("import", file, "--data", folder).status for file in order] == [0, 0, 0]
        assert tables(folder) == tables()


@pytest.mark.parametrize("step", [1, -1])
def test_the_users_rows_outrank_in_either_order(take, cli, step):
    Path("shares.csv").write_text(f"date,security_id,shares,free_float\n{MONDAY},isa,1000,0.4\n")
    Path("securities.csv").write_text("security_id,company_id,sector\nGRUPOAVAL,AVAL,Banks\n")
    Path("RVLocal_20220630.csv").write_text(DAILY)
    theirs = ["RVLocal_20220630.csv", save("a.xlsx", sheets())]
    for files in (["shares.csv", "securities.csv"], theirs)[::step]:
        assert cli("import", *files, "--data", "data").status == 0
    assert [row[2:4] for row in stored("shares") if row[1].upper() == "ISA"] == [(1000, 0.4)]
    assert [row[:4] for row in stored("securities") if "AVAL" in row[0]] == [
        # A line that is already listed takes nothing from colidx's list.
        ("GRUPOAVAL", "AVAL", None if step == 1 else "Grupo Aval", "Banks"),
        ("PFAVAL", "AVAL", "Grupo Aval, preferred", "Financials"),
    ]


def test_a_daily_file_fills_the_template_and_leaves_a_hand_kept_table(take):
    assert "know ZZ" in notes(take(DAILY, "--json", name="RVLocal_20220630.csv"))
    template = Path("data/securities.template.csv").read_text().splitlines()
    assert template[1::2] == ["GRUPOAVAL,GRUPOAVAL,Grupo Aval,Financials,equity", "ZZ,,,,"]
    Path("data/securities.parquet").unlink()
    Path("data/securities.csv").write_text("security_id\nISA\n")
    take(DAILY, name="RVLocal_20220630.csv")
    assert Path("data/securities.csv").exists()


@pytest.mark.parametrize(
    ("sheet", "change", "table", "left", "message"),
    [
        (BASKET, lambda rows: rows[:3], "holdings", 0, "adds up to 600.00"),
        (LEVELS, lambda rows: [], "official_levels", 0, "no levels"),
        (CAPS, lambda rows: rows[:3], "shares", 1, "no share count for PEI"),
        (
            LEVELS,
            lambda rows: [rows[0], ["2026-02-27", "", 9]],
            "official_levels",
            1,
            "no level for",
        ),
        (TRADES, lambda rows: rows[:2], "prices", 2, "cut short"),
        (CAPS, lambda rows: [*rows[:2], [*rows[2][:2], 221400.00001, 1]], "shares", 0, "not whole"),
    ],
)
def test_a_damaged_part_is_left_out(take, sheet, change, table, left, message):
    parts = sheets()
    parts[sheet] = change(parts[sheet])
    assert message in notes(take(save("a.xlsx", parts), "--json"))
    assert len(tables().get(table, [])) == left


def test_a_bulletin_with_no_trades_is_refused(take):
    assert TRADES in take(save("a.xlsx", sheets() | {TRADES: []})).err
    assert tables() == {}


def test_real_bulletins(cli, shared):
    folder = shared / "raw" / "bvc-bulletin"
    files = [folder / f"BoletinDiario_2026_07_{day}.xlsx" for day in (27, 28)]
    said = notes(cli("import", *files, "--data", "data", "--json"))
    prices, basket = (pl.read_parquet(f"data/{name}.parquet") for name in ("prices", "holdings"))
    held = basket.join(prices, on=["date", "security_id"])
    assert (held["index_shares"] * held["close"]).sum() == pytest.approx(2282.91, abs=0.005)
    last = prices.filter(pl.col("date").dt.day() == 28, pl.col("close").is_null())
    wrong = {"BOGOTA", "CELSIA", "MINEROS", "PEI", "TERPEL", "TIN"}
    assert {name for name in last["security_id"] if f"{name} " in said} == wrong
    assert {row[2] for row in stored("shares") if row[1] == "ECOPETROL"} == {41_116_694_690}
