"""The tolerant reader, for every table that people type or save.

1. `files` turns a file into grids of cells (`delimited`, `workbook`, `xlsx`).
2. `headers` finds the row that names the columns, in English or Spanish (`words`).
3. `sheet` takes the rows under it, less any footer.
4. `cells` types each column (`numbers`, `ratios`, `dates`), by the `conventions` of the file.
5. `partitions` adds the columns that are held in the names of folders.

What can be read in two ways is refused, never guessed.
"""

from colidx.tables.reading.conventions import Conventions
from colidx.tables.reading.limits import MAX_ROWS
from colidx.tables.reading.own_tables import conform, read_table

__all__ = ["MAX_ROWS", "Conventions", "conform", "read_table"]
