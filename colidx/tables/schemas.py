"""The tables of a data folder: their columns, and what makes a row unique."""

from typing import Literal, NamedTuple

import polars as pl

FORMAT_VERSION = 1
FORMAT_KEY = "colidx.format_version"  # in the metadata of a stored Parquet table
ORIGIN = "filled_from"  # a column that names where a row came from, if not from the user

Kind = Literal["text", "date", "number", "fraction", "figure"]
DTYPES: dict[Kind, type[pl.DataType]] = {
    "text": pl.String,
    "date": pl.Date,
    "number": pl.Float64,
    "fraction": pl.Float64,
    "figure": pl.Float64,  # of any sign, and perhaps a percentage
}

DIVIDEND_KINDS = ("regular", "special")
RETURN_KINDS = ("price", "total", "net")
SUSPENSION_REASONS = ("corporate_action", "other")


class Column(NamedTuple):
    name: str
    kind: Kind
    required: bool = False


class Table(NamedTuple):
    """`key` names the columns that identify a row; two rows that share it must agree."""

    name: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    own: Kind | None = None  # the kind of the columns that a user may add

    @property
    def schema(self) -> dict[str, type[pl.DataType]]:
        return {column.name: DTYPES[column.kind] for column in self.columns}

    def own_columns(self, frame: pl.DataFrame) -> list[str]:
        """The user's own columns among those of the table's rows."""
        names = frame.columns if self.own else ()
        known = {*self.schema, ORIGIN}
        return [name for name in names if name not in known and not name.startswith("_")]

    def widened(self, frame: pl.DataFrame) -> "Table":
        """The table with those columns declared."""
        own = (Column(name, self.own or "text") for name in self.own_columns(frame))
        return self._replace(columns=(*self.columns, *own))

    @property
    def keyed(self) -> "Table":
        """The table as it names rows to remove: it needs no figures."""
        key = self.key or ("security_id", "ex_date")
        columns = (c if c.name in key else c._replace(required=False) for c in self.columns)
        return self._replace(columns=tuple(columns))


_ID = Column("security_id", "text", True)
_DATE = Column("date", "date", True)

SECURITIES = Table(
    "securities",
    ("security_id", "date"),
    (
        _ID,
        Column("company_id", "text"),
        Column("name", "text"),
        Column("sector", "text"),
        Column("type", "text"),
        Column("exchange", "text"),
        Column("currency", "text"),
        Column("country", "text"),
        Column("headquarters", "text"),
        Column("operations", "text"),
        Column("listed_on", "date"),
        Column("date", "date"),
    ),
    own="text",
)
PRICES = Table(
    "prices",
    ("date", "security_id"),
    (
        _DATE,
        _ID,
        Column("close", "number", True),
        Column("volume", "number"),
        Column("traded_value", "number"),
    ),
)
PRICE_FIGURES = tuple(name for name in PRICES.schema if name not in PRICES.key)
SHARES = Table(
    "shares",
    ("date", "security_id"),
    (
        _DATE,
        _ID,
        Column("shares", "number", True),
        Column("free_float", "fraction"),
        Column("foreign_limit", "fraction"),
    ),
)
DIVIDENDS = Table(
    "dividends",
    (),  # several on one day add up
    (
        _ID,
        Column("ex_date", "date", True),
        Column("amount", "number", True),
        Column("kind", "text"),
        Column("currency", "text"),
        Column("announced_on", "date"),
        Column("cancelled_on", "date"),
    ),
)
ACTIONS = Table(
    "actions",
    ("security_id", "date", "kind", "other_id"),
    (
        _ID,
        _DATE,
        Column("kind", "text", True),
        Column("ratio", "number"),
        Column("price", "number"),
        Column("other_id", "text"),
        Column("reason", "text"),
        Column("announced_on", "date"),
    ),
)
FX = Table(
    "fx",
    ("date", "currency"),
    (_DATE, Column("currency", "text", True), Column("per_usd", "number", True)),
)
MEMBERSHIPS = Table(
    "memberships",
    ("list", "security_id", "from"),
    (Column("list", "text", True), _ID, Column("from", "date", True), Column("to", "date")),
)
PARAMETERS = Table(
    "parameters",
    ("date", "name"),
    (_DATE, Column("name", "text", True), Column("value", "number", True)),
)
HOLDERS = Table(
    "holders",
    ("date", "security_id", "holder"),
    (
        _DATE,
        _ID,
        Column("holder", "text", True),
        Column("kind", "text", True),
        Column("stake", "fraction", True),
    ),
)
HOLDINGS = Table(
    "holdings",
    ("index", "date", "security_id"),
    (
        Column("index", "text", True),
        _DATE,
        _ID,
        Column("weight", "fraction"),
        Column("index_shares", "number"),
        Column("announced_on", "date"),
    ),
)

OFFICIAL_LEVELS = Table(
    "official_levels",
    ("index", "date", "return_type", "currency"),
    (
        Column("index", "text", True),
        _DATE,
        Column("level", "number", True),
        Column("return_type", "text"),
        Column("currency", "text"),
    ),
)

# Apart from TABLES, as it is read only when a definition names one of its columns.
FIGURES = Table("figures", ("date", "security_id"), (_DATE, _ID), own="figure")

# Not a table of the folder: the basket before a review, as --current gives it.
BASKET = Table(
    "basket",
    ("security_id",),
    (_ID, Column("weight", "fraction"), Column("index_shares", "number")),
)

TABLES = {
    table.name: table
    for table in (
        SECURITIES,
        PRICES,
        SHARES,
        DIVIDENDS,
        ACTIONS,
        FX,
        MEMBERSHIPS,
        PARAMETERS,
        HOLDERS,
        HOLDINGS,
        OFFICIAL_LEVELS,
    )
}
ALL_TABLES = TABLES | {FIGURES.name: FIGURES}
REQUIRED_TABLES = ("securities", "prices", "shares")
