"""Options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option


class FileFormat(StrEnum):
    csv = "csv"
    parquet = "parquet"
    xlsx = "xlsx"


class DecimalMark(StrEnum):
    point = "point"
    comma = "comma"


class DateOrder(StrEnum):
    dmy = "dmy"
    mdy = "mdy"


Index = Annotated[
    str, Option("--index", metavar="ID|FILE", help="An id from `colidx list`, or a YAML file.")
]
Indices = Annotated[
    list[str] | None,
    Option("--index", metavar="ID|FILE", help="An id or a YAML file; repeat it. Default: all."),
]
ReviewDate = Annotated[
    str, Option("--date", metavar="DATE", help="A review's effective date, or its month (2022-06).")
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
Format = Annotated[FileFormat, Option("--format", help="The format of the tables written.")]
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
Json = Annotated[bool, Option("--json", help="Print one JSON summary instead of tables.")]
Quiet = Annotated[bool, Option("--quiet", help="Print nothing but errors.")]
Decimal = Annotated[
    DecimalMark | None,
    Option("--decimal", help="The decimal mark, for a file that leaves it in doubt (1.234)."),
]
Dates = Annotated[
    DateOrder | None,
    Option("--date-order", help="For a file that leaves it in doubt (03/04/2022)."),
]

DEFAULT_OUT = Path("out")
