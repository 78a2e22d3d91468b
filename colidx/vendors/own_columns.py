"""Files that bring columns of the user's own, to `figures` or to `securities`."""

import polars as pl

from colidx.errors import ColidxError, Problem, raise_any
from colidx.findings.catalogue.downloads import (
    FIGURES_READ,
    FILE_AT_PERIOD_END,
    OWN_COLUMNS_KEPT,
    TEXT_COLUMNS_NOT_READ,
)
from colidx.findings.finding import Finding
from colidx.tables.figures import is_dated_at_period_end, taken_names, text_columns
from colidx.tables.reading.body import Body
from colidx.tables.reading.cells import read_columns
from colidx.tables.reading.grid import Grid
from colidx.tables.reading.headers import candidates, find_header
from colidx.tables.reading.own_columns import with_own_columns
from colidx.tables.reading.own_tables import read_rows
from colidx.tables.reading.words import KNOWN_WORDS, word
from colidx.tables.schemas import FIGURES, SECURITIES, TABLES, Column, Table
from colidx.text import Text, joined
from colidx.vendors.download import Download
from colidx.vendors.unread import naming

_FILE_NAMES = ("figures", "cifras", "fundamentals", "fundamentales")
# Any dated number would fit `figures`, a misspelt close too, so a header must be one of these.
_SIGNS = {
    FIGURES: "earnings, net income, eps, book value, equity, revenue, revenues, sales, ebitda, "
    "ebit, cash flow, free cash flow, debt, total assets, roe, score, esg score, utilidad, "
    "utilidad neta, utilidades, ganancias, patrimonio, valor en libros, ingresos, ventas, deuda",
    SECURITIES: "group, business group, industry, grupo, grupo económico, grupo empresarial, "
    "industria",
}


def is_named_figures(grid: Grid, download: Download) -> bool:
    """Surely so: by the table's own name, or by a name like it and a header that points to it."""
    name = download.path.name.partition(".")[0].lower()
    return may_be_figures(grid, download) and (
        name == FIGURES.name or (name not in TABLES and _shows(grid, FIGURES, download))
    )


def may_be_figures(grid: Grid, download: Download) -> bool:
    """By its own name or its folder's, if it has a column that no other table has."""
    folder = (download.folders[0].path if download.folders else download.path).parent
    names = (download.path.name.partition(".")[0].lower(), folder.name.lower())
    return any(name in _FILE_NAMES for name in names) and bool(
        _others(grid, FIGURES, download) - KNOWN_WORDS
    )


def table_shown(grid: Grid, download: Download) -> Table | None:
    """The table that a header points to, in a file that fits none of the others."""
    return next((table for table in _SIGNS if _shows(grid, table, download)), None)


def _shows(grid: Grid, table: Table, download: Download) -> bool:
    return not _others(grid, table, download).isdisjoint(map(word, _SIGNS[table].split(",")))


def _others(grid: Grid, table: Table, download: Download) -> set[str]:
    """The words of the header, if the file says which lines it is about."""
    header = find_header(grid, table, download.conventions)
    cells = [*header.cells, *(folder.name for folder in download.folders)]
    found = {column.name for column in candidates(cells, table, download.conventions)}
    return (
        set(map(word, header.cells)) - {""}
        if "security_id" in found or download.security
        else set()
    )


def read(
    body: Body, table: Table, positions: dict[Column, int], download: Download
) -> tuple[pl.DataFrame, list[Finding]]:
    """The rows, and findings on their own columns. Rows to remove only mark their figures."""
    if download.keys_only:
        own = with_own_columns(body, table, positions)[1] if table is FIGURES else {}
        marks = (pl.lit(1.0).alias(column.name) for column in own if column.kind == "figure")
        return read_columns(body, positions, download.conventions).with_columns(marks), []
    rows = read_rows(body, table, positions, download.conventions)
    if table is not FIGURES:
        return rows, naming(OWN_COLUMNS_KEPT, table.own_columns(rows))
    texts = text_columns(rows)
    findings = naming(TEXT_COLUMNS_NOT_READ, texts)
    rows = rows.drop(texts)
    raise_any(taken_names(rows, body.grid.source))
    if rows.height and not table.own_columns(rows):
        unread = (finding.fill(finding.kind.message) for finding in findings)
        message = joined((Text("has no column of numbers to store in figures"), *unread), "; ")
        raise ColidxError(Problem(body.grid.source, message, Text("Add one, such as earnings.")))
    if "date" in rows.columns and is_dated_at_period_end(rows):
        findings.append(FILE_AT_PERIOD_END())
    return rows, naming(FIGURES_READ, table.own_columns(rows)) + findings
