"""Past each limit comes a refusal, before the memory is spent."""

import struct
import subprocess
import sys
import zipfile

import polars as pl
import pytest
import xlsxwriter

from colidx.errors import ColidxError
from colidx.tables.reading import MAX_ROWS, conform
from colidx.tables.schemas import PRICES
from tests.systems import needs_a_memory_cap
from tests.tables.workbooks import with_xml, workbook

READ_UNDER_CAP = """
import pathlib, sys
from colidx.errors import ColidxError
from colidx.tables.reading import read_table
from colidx.tables.reading.trial import cap_memory
from colidx.tables.schemas import PRICES

cap_memory(900_000_000)
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    try:
        read_table(path, PRICES)
    except ColidxError as error:
        print(path.name, error.problems[0].message, sep=": ")
"""


@needs_a_memory_cap
def test_oversized_files_are_refused_under_a_memory_cap(tmp_path):
    with (tmp_path / "1-bytes.csv").open("wb") as file:
        file.truncate(2_000_000_001)
    (tmp_path / "2-rows.csv").write_bytes(b"\n" * 100_000_002)
    (tmp_path / "3-columns.csv").write_text("a," * 20_000 + "a")
    (tmp_path / "4-ragged.csv").write_text("a," * 9_999 + "a\n" + "a\n" * 100_000)
    with (
        zipfile.ZipFile(tmp_path / "5-packed.xlsx", "w", zipfile.ZIP_DEFLATED, True, 1) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as part,
    ):
        part.writelines([b" " * 1_000_000] * 501)
    with xlsxwriter.Workbook(tmp_path / "6-sparse.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "date")
        sheet.write("ALL1000000", 1)  # column 1,000
    rows = "<row>" + "<c><v>1</v></c>" * 100 + '</row><row r="1048576"><c><v>1</v></c></row>'
    (tmp_path / "6-unreferenced.xlsx").write_bytes(
        with_xml(workbook(S=[[1]]), "<row .*</row>", rows)
    )
    nulls = pl.select(close=pl.repeat(None, 100_000_001, dtype=pl.Boolean))
    nulls.write_parquet(tmp_path / "7-rows.parquet")

    command = [sys.executable, "-c", READ_UNDER_CAP, tmp_path]
    run = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    assert [line.partition(", and the limit")[0] for line in run.stdout.splitlines()] == [
        "1-bytes.csv: has 2,000,000,001 bytes",
        "2-rows.csv: has 100,000,001 rows",
        "3-columns.csv: has 20,001 columns",
        "4-ragged.csv: has 999,900,000 cells missing from short rows",
        "5-packed.xlsx: has 501,000,000 bytes once unpacked",
        "6-sparse.xlsx: has 1,000,000,000 cells, counting empty ones",
        "6-unreferenced.xlsx: has 104,857,600 cells, counting empty ones",
        "7-rows.parquet: has 100,000,001 rows",
    ]


@needs_a_memory_cap
def test_an_xls_whose_sectors_form_a_loop_is_refused(refusal):
    # Its table of sectors is sector 0, all zeros, so every chain leads back to sector 0.
    header = struct.pack(
        "<8s16x5H6x9I",
        *(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", 0x3E, 3, 0xFFFE, 9, 6),
        *(0, 1, 1, 0, 4096, 0xFFFFFFFE, 0, 0xFFFFFFFE, 0),
    )
    sectors = bytes(4) + b"\xff" * 432 + bytes(1024)
    assert "damaged" in refusal(header + sectors)


def test_a_frame_has_the_same_limit_on_rows():
    with pytest.raises(ColidxError, match="the limit is 100,000,000"):
        conform(pl.select(close=pl.repeat(None, MAX_ROWS + 1)), PRICES, "prices")
