"""Options that several commands share."""

from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from colidx.definition.values import BadValueError, as_day, parse_date
from colidx.errors import ColidxError, Problem, UsageError
from colidx.text import Text


class FileFormat(StrEnum):
    csv = "csv"
    csv_es = "csv-es"
    parquet = "parquet"
    xlsx = "xlsx"


class ReturnType(StrEnum):
    price = "price"
    total = "total"
    net = "net"


class DecimalMark(StrEnum):
    point = "point"
    comma = "comma"


class DateOrder(StrEnum):
    dmy = "dmy"
    mdy = "mdy"


def index_ids(incomplete: str) -> list[str]:
    """For the shell to complete. With none, it offers files."""
    from colidx.definition.lookup import nameable

    try:
        return [index for index in nameable() if index.startswith(incomplete)]
    except (ColidxError, OSError):  # the command will say what is wrong
        return []


def index_option(text: str) -> Any:
    return Option("--index", metavar="ID|FILE", help=text, autocompletion=index_ids)


Index = Annotated[str, index_option("An id from `colidx list`, or a YAML file.")]
Indices = Annotated[
    list[str] | None, index_option("An id or a YAML file; repeat it. Default: all.")
]
IndexArgument = Annotated[
    str | None, Argument(metavar="[ID|FILE]", help="The same as --index.", autocompletion=index_ids)
]
OptionalIndex = Annotated[str | None, index_option("An id from `colidx list`, or a file.")]
From = Annotated[str | None, Option("--from", metavar="DATE", help="The first day to show.")]
To = Annotated[str | None, Option("--to", metavar="DATE", help="The last day to show.")]
ReviewDate = Annotated[
    str | None,
    Option(
        "--date",
        metavar="DATE",
        help="A review's effective date, or its month (2022-06). Default: the next after the data.",
    ),
]
Data = Annotated[
    Path | None,
    Option(
        "--data",
        envvar="COLIDX_DATA",
        metavar="DIR",
        help="The data folder. Default: the fictional sample.",
    ),
]
Out = Annotated[Path, Option("--out", envvar="COLIDX_OUT", metavar="DIR", help="Where files go.")]
Format = Annotated[
    FileFormat,
    Option(
        "--format",
        envvar="COLIDX_FORMAT",
        case_sensitive=False,
        help="Of the tables. csv-es is for Excel in Spanish; xlsx also gives a workbook to send.",
    ),
]
Language = Annotated[
    str | None,
    Option(
        "--lang",
        envvar="COLIDX_LANG",
        metavar="en|es",
        help="The language: en, or es for Spanish (español).",
    ),
]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="PATH=VALUE", help="Change a rule for this run; repeat it."),
]
Current = Annotated[
    Path | None,
    Option(
        "--current", metavar="FILE", help="The basket before the review, in place of the replay."
    ),
]
NoReport = Annotated[bool, Option("--no-report", help="Do not write report.html.")]
Json = Annotated[bool, Option("--json", help="Print one JSON summary instead of tables.")]
Quiet = Annotated[bool, Option("--quiet", help="Print only what is wrong.")]
Verbose = Annotated[bool, Option("--verbose", help="Print everything, not just one screen.")]
Decimal = Annotated[
    DecimalMark | None,
    Option("--decimal", help="The decimal mark, for a file that leaves it in doubt (1.234)."),
]
Dates = Annotated[
    DateOrder | None,
    Option("--date-order", help="For a file that leaves it in doubt (03/04/2022)."),
]


def flag(name: str, metavar: str, text: str, default: Any = None, envvar: str | None = None) -> Any:
    """An option of one command alone. With `...` for a default, it is required."""
    return Option(default, name, metavar=metavar, help=text, envvar=envvar)


def switch(name: str, text: str) -> Any:
    return Option(False, name, help=text)


def span(start: str | None, end: str | None) -> tuple[date | None, date | None]:
    first, last = as_day(start, "--from"), as_day(end, "--to", end_of_month=True)
    if first and last and first > last:
        message = Text("{first!s} is after --to {last!s}", first=first, last=last)
        raise UsageError(Problem("--from", message, Text("Swap them.")))
    return first, last


def session(text: str, option: str) -> date:
    try:
        return parse_date(text)
    except BadValueError as error:
        raise UsageError(error.problem(option, text)) from None


def one_index(argument: str | None, option: str | None) -> str:
    if not (name := argument or option) or (argument and option):
        advice = Text("`colidx list` shows them.")
        raise UsageError(Problem("--index", Text("name one index"), advice))
    return name
