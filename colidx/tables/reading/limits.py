"""Size limits, well above real use. Each is checked before the memory is spent."""

from colidx.errors import ColidxError, Problem
from colidx.text import Text

MAX_ROWS = 100_000_000
MAX_COLUMNS = 20_000
MAX_FILE_BYTES = 2_000_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_SHEET_CELLS = 20_000_000  # a sheet is loaded as a full rectangle, however empty
MAX_XLS_MEMORY = 1_000_000_000  # bytes, to open a workbook in the old format
MAX_MISSING_CELLS = 20_000_000  # short rows of a CSV are padded to its longest


def check_rows(source: str, count: int) -> None:
    check_size(source, count, MAX_ROWS, Text("rows"))


def check_size(source: str, size: int, limit: int, unit: Text) -> None:
    if size > limit:
        message = Text(
            "has {size:,} {unit}, and the limit is {limit:,}", size=size, unit=unit, limit=limit
        )
        advice = Text("Split it, or remove what is not needed.")
        raise ColidxError(Problem(source, message, advice))
