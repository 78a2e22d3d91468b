"""The files that `colidx init` writes."""

import json
from importlib.resources import files
from pathlib import Path

from colidx.definition.schema import json_schema
from colidx.display.terminal import print_report
from colidx.jobs.init.report import starter_report
from colidx.storage.data_folder import changing, finish_import
from colidx.tables.entries import is_table
from colidx.tables.schemas import ALL_TABLES

DEFINITION = Path("configs", "my-index.yaml")


def run(folder: Path, quiet: bool) -> None:
    written, kept = write_starter(folder)
    if not quiet:
        print_report(starter_report(folder / DEFINITION, written, kept))


def write_starter(folder: Path) -> tuple[list[Path], list[Path]]:
    """Returns the files written, and those that were there already."""
    configs, data = folder / "configs", folder / "data"
    starter = files("colidx.jobs.init").joinpath("starter.yaml").read_text(encoding="utf-8")
    contents = {
        folder / DEFINITION: starter,
        configs / "colidx.schema.json": json.dumps(json_schema(), indent=2) + "\n",
    }
    finish_import(data)
    # A second form of a table would stop the folder from loading.
    present = {path.stem.lower(): path for path in data.glob("*") if is_table(path)}
    for name, table in ALL_TABLES.items():
        contents[present.get(name, data / f"{name}.csv")] = ",".join(table.schema) + "\n"
    kept = [path for path in contents if path.exists()]
    written = [path for path in contents if path not in kept]
    for home in dict.fromkeys(path.parent for path in written):  # each may be on its own disk
        with changing(home) as change:
            for path in written:
                if path.parent == home:
                    change.write(path.name, contents[path].encode())
    return written, kept
