"""What the readers say of a file, and of many files that are alike."""

from datetime import date

import pytest

from colidx.findings.summing import alike, summed
from colidx.tables.reading.files import read_grids
from colidx.vendors import bvc_bulletin
from colidx.vendors.bvc_bulletin_sheets import BASKET, LEVELS, TRADES
from colidx.vendors.download import Download
from tests.vendors.test_bulletin import MONDAY, TUESDAY, save, sheets
from tests.vendors.test_holdings import extract, saved


def in_brief(extracts):
    findings = [f.in_file(name) for name, read in extracts.items() for f in read.findings]
    return [str(summed(group)) for group in alike(findings)]


def test_price_files_pool_their_names_and_add_up_their_counts(tmp_path):
    extracts = {}
    for ticker, idle, extra in (("A", 1, "Bid"), ("B", 2, "Ask")):
        path = tmp_path / f"{ticker}.csv"
        rows = "".join(f"2022-01-1{day},0,0,0,0,0,0\n" for day in range(idle))
        path.write_text(f"Date,Open,High,Low,Close,Volume,{extra}\n{rows}2022-01-13,1,1,1,1,1,1\n")
        extracts[path.name] = extract(path)
    assert in_brief(extracts) == [
        "A.csv and 1 more: read as A, B, from their names; --security gives another id. "
        "To change that, first import it as before with --remove.",
        "A.csv and 1 more: columns not read: Open, High, Low, Bid, Ask.",
        "A.csv and 1 more: skipped 3 rows with no trade.",
    ]


def test_bulletins_damaged_alike_give_one_finding_a_kind(tmp_path):
    extracts = {}
    for day, isa in ((MONDAY, 200), (TUESDAY, 220)):
        parts = sheets(day, isa)
        parts[TRADES], parts[BASKET] = parts[TRADES][:2], parts[BASKET][:3]
        parts[LEVELS] = [parts[LEVELS][0], ["2026-02-27", "", 9]]
        path = save(tmp_path / f"{day}.xlsx", parts)
        extracts[path.name] = bvc_bulletin.read(read_grids(path), Download(path))
    assert [
        line.removeprefix(f"{MONDAY}.xlsx and 1 more: ") for line in in_brief(extracts)[1:]
    ] == [
        "the basket is left out: Ponderador × price does not give its weights.",
        f"{TRADES} may be cut short: its trades do not add up to the summary's total.",
        f"no level for {MONDAY}, {TUESDAY}: {LEVELS} may be cut short.",
    ]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("date,level\n2022-01-13,5\n2022-01-14,\n", "skipped 1 empty level."),
        ("index,date,level\ny,2022-01-13,5\n", "stored as y, from its own column, not x."),
        (
            "Currency :,Local\nDate,Level\n2022-01-13,5\n",
            "its currency is given as 'Local', and is taken for the index's.",
        ),
        (
            "Holdings as of 2022-01-12\nTicker,Weight\nA,1\n",
            "stored for 2022-01-13, as asked, though its title says 2022-01-12.",
        ),
    ],
)
def test_what_is_assumed_or_passed_over_is_said(tmp_path, text, said):
    read = extract(saved(tmp_path, text), index_id="x", day=date(2022, 1, 13))
    assert said in map(str, read.findings)
