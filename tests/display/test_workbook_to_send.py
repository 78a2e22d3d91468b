"""Workbooks, read as the XML that a spreadsheet is given."""

import io
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

import polars as pl
import pytest

from colidx.display.report import Column, Report, Section, Table
from colidx.display.types import CHANGE, ID, MONEY, PROSE, WEIGHT
from colidx.display.workbook import workbook_of
from colidx.storage.workbook import workbook_bytes
from colidx.text import Text
from tests.desk import NAMES, REVIEW, WEIGHTS, small_market

BUILT_IN = {"0": "General", "3": "#,##0", "4": "#,##0.00"}


class Cell(NamedTuple):
    value: str | float
    code: str


class Sheet:
    """By default, the one that the workbook opens on."""

    def __init__(self, content):
        with ZipFile(io.BytesIO(content)) as archive:

            def part(name):
                return ElementTree.fromstring(archive.read(f"xl/{name}.xml"))

            book, styles = part("workbook"), part("styles")
            active = int(book.find(".//{*}workbookView").get("activeTab", 0))
            self.xml = part(f"worksheets/sheet{active + 1}")
            words = ["".join(each.itertext()) for each in part("sharedStrings")]
        self.name = book.find("{*}sheets")[active].get("name")
        codes = BUILT_IN | {
            each.get("numFmtId"): each.get("formatCode") for each in styles.iterfind(".//{*}numFmt")
        }
        by_style = [codes[each.get("numFmtId")] for each in styles.find("{*}cellXfs")]
        self.cells = {
            cell.get("r"): Cell(
                words[int(value)] if cell.get("t") == "s" else float(value),
                by_style[int(cell.get("s", 0))],
            )
            for cell in self.xml.iterfind(".//{*}c")
            if (value := cell.findtext("{*}v"))
        }

    def setting(self, tag):
        return self.xml.find(f".//{{*}}{tag}").attrib

    def place(self, value):
        return next(place for place, cell in self.cells.items() if cell.value == value)

    def code(self, value):
        return self.cells[self.place(value)].code

    def width(self, value):
        column = ord(self.place(value)[0]) - ord("A") + 1
        spans = self.xml.iterfind(".//{*}col")
        return next(float(each.get("width")) for each in spans if column <= int(each.get("max")))

    def height(self, value):
        return float(self.xml.find(f".//{{*}}row[@r='{self.place(value)[1:]}']").get("ht", 15))


def sent(columns, rows):
    table = Table("t", [Column(f"c{n}", each) for n, each in enumerate(columns)], rows)
    return Sheet(workbook_of(Report(Text("Total"), [Section("t", [table])], name="Toy index")))


def test_a_rebalance_opens_on_its_weights_and_is_ready_to_print(cli):
    cli("rebalance", *small_market(), "--date", REVIEW, "--format", "xlsx", "--lang", "es")
    sheet = Sheet(Path(f"out/toy/{REVIEW}/toy-rebalance-{REVIEW}.xlsx").read_bytes())
    assert sheet.name == "Ponderaciones y límites"
    assert sheet.cells["A1"].value == "Toy index: recomposición del 17/06/2022"
    assert "Estado: Final" in sheet.cells["A2"].value and "COP" in sheet.cells["A2"].value
    column = sheet.place("Ponderación")[0]
    weights = {n: sheet.cells[column + sheet.place(n)[1:]].value for n in (*WEIGHTS, "Total")}
    assert weights == pytest.approx(WEIGHTS | {"Total": 1})
    assert sheet.setting("pane")["topLeftCell"] == "B" + sheet.place("A")[1:]
    assert sheet.setting("pageSetUpPr")["fitToPage"] == "1"
    assert sheet.setting("pageSetup")["fitToHeight"] == "0"
    assert "fitToWidth" not in sheet.setting("pageSetup")  # one, by default
    assert all(map(sheet.place, NAMES.values()))
    assert sheet.xml.find(".//{*}f") is None


def test_figures_keep_their_sign_and_neither_vanish_nor_overflow():
    sheet = sent([ID, MONEY, WEIGHT, CHANGE], [["A", -98_765_432_109_876, 0.000012, -0.05]])
    assert sheet.code(-98_765_432_109_876) == "#,##0"  # with one part, it shows a minus
    assert sheet.width(-98_765_432_109_876) > len("-98,765,432,109,876")
    assert sheet.code(0.000012) == "#,##0.0000%"
    assert sheet.code(-0.05).split(";")[1] == "-#,##0.00%"


def test_a_row_is_as_tall_as_its_words_and_the_index_is_named():
    words = "word " * 40  # 200 characters, in a column of at most 60
    sheet = sent([ID, PROSE], [["A", words], ["B", "short"]])
    assert (sheet.height(words), sheet.height("short")) == (4 * 15, 15)
    assert sheet.cells["A2"].value == "Toy index"


def test_the_workbook_of_tables():
    figures = {"value": [-616044715.0], "cap": [9.9e13], "shares": [-66277]}
    figures |= {"index_shares": [0.0079443627], "capping_factor": [1.8e-11]}
    frame = pl.DataFrame({"index": ["x"], "security_id": ["=A1"], **figures})
    sheet = Sheet(workbook_bytes({"closing": frame}, {}))
    assert sheet.name == "closing"
    codes = [sheet.code(value) for (value,) in figures.values()]
    assert codes == ["#,##0", "#,##0", "#,##0", "#,##0.00000000", "0.0E+00"]
    assert sheet.width(9.9e13) > len("99,000,000,000,000")
    assert sheet.place("=A1") == "B2"
    assert sheet.setting("pane")["topLeftCell"] == "C2"
    assert sheet.setting("pageSetUpPr")["fitToPage"] == "1"
