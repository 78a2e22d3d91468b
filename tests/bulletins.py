"""Made-up daily bulletins of the BVC, for a COLCAP of six lines."""

from pathlib import Path

import xlsxwriter

from colidx.vendors.bvc_bulletin_sheets import BASKET, CAPS, COVER, LEVELS, SUMMARY, TRADES

# Counts, in millions, and floats. The float shares come to 1,009 million.
COUNTS = {"AAA": 400, "BBB": 400, "CCC": 500, "DDD": 400, "EEE": 320, "FFF": 100}
FLOATS = {"AAA": 1, "BBB": 0.45, "CCC": 0.4, "DDD": 0.115, "EEE": 0.275, "FFF": 0.95}
# With every line at 1,000, the level is 2,018.
HELD = {name: COUNTS[name] * FLOATS[name] / 500 for name in COUNTS}


def bulletin(folder, day, closes=None, counts=None, held=None):
    """Save one. The arguments give what differs from a price of 1,000, COUNTS and HELD."""
    closes = dict.fromkeys(COUNTS, 1000) | (closes or {})
    counts, held = COUNTS | (counts or {}), HELD | (held or {})
    level = sum(shares * closes[name] for name, shares in held.items())
    volume = 1000 + int(day[-2:])
    prices = ["P. Mínimo", "P. Máximo", "P. Medio", "P. Cierre / Close"]
    caps = [f"Cap. Bursatil / Market Cap. ({currency})" for currency in ("COP", "US")]
    sheets = {
        COVER: [[day], ["Boletín diario / Daily Report"]],
        SUMMARY: [
            ["", "Compra-Ventas", "MGC"],
            ["", "Monto", "Monto"],
            ["Hoy", sum(closes.values()) * volume / 1e6, 0],
        ],
        TRADES: [
            ["Nemotécnico", "Monto", "Cantidad", "Num Opes", *prices],
            *([name, p * volume / 1e6, volume, 2, p, p, p, p] for name, p in closes.items()),
        ],
        CAPS: [
            ["Emisor", "Nemotécnico", *caps],
            ["Tasa (TRM)", "", "", 4000],
            *([f"{n} S.A.", n, c * closes[n], c * closes[n] * 250] for n, c in counts.items()),
        ],
        BASKET: [
            ["MSCI COLCAP"],
            ["Nemotécnico", "Ponderador", "Precio Hoy", "% de Part."],
            *([n, s, closes[n], s * closes[n] / level] for n, s in held.items()),
        ],
        LEVELS: [["Fecha", "COLIR", "MSCI COLCAP"], [day, "", round(level, 2)]],
    }
    path = Path(folder, f"BoletinDiario_{day.replace('-', '_')}.xlsx")
    path.parent.mkdir(exist_ok=True)
    with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    return path
