"""What a data folder covers, and which indices it can run from when."""

from collections.abc import Iterator

from colidx.analysis.checks.own_columns import sound_figures
from colidx.analysis.provenance import Summary
from colidx.definition.rules import Definition
from colidx.errors import CannotStartError, ColidxError
from colidx.history.engine import Engine
from colidx.history.levels import compute_levels
from colidx.market.market import Market
from colidx.plurals import all_of
from colidx.tables.schemas import FIGURES, SECURITIES, TABLES
from colidx.text import Text, capitalised, sentences


def table_coverage(market: Market, missing: list[str]) -> list[Summary]:
    covered = []
    frames = {name: market.tables[name] for name in TABLES} | {"figures": sound_figures(market)}
    for name, rows in frames.items():
        frame = rows.clear() if name in missing else rows
        dated = next(column for column in ("date", "ex_date", "from") if column in frame.columns)
        ids = frame["security_id"].n_unique() if "security_id" in frame.columns else None
        span = {"from": frame[dated].min(), "to": frame[dated].max()}
        covered.append({"table": name, "rows": frame.height, "ids": ids, **span})
    return covered


def index_coverage(engine: Engine, definition: Definition, missing: list[str]) -> Summary:
    """By replaying it: an index can start and yet meet a rule that it cannot obey."""
    coverage: Summary = dict.fromkeys(("from", "to", "reviews", "problem"))
    coverage = {"index": definition.id, "runs": False, **coverage}
    if missing:
        return coverage | {"problem": Text("It needs {tables}.", tables=all_of(missing))}
    try:
        coverage["from"] = engine.start(definition).day
        if coverage["from"] > engine.market.last_day:
            engine.review(definition, coverage["from"])
            return coverage | {"runs": True, "reviews": 0}
        replay = engine.history(definition)
        compute_levels(replay)
    except ColidxError as error:
        if isinstance(error, CannotStartError):
            coverage["from"] = None
        reasons = (problem._replace(place="").as_text() for problem in error.problems[:3])
        return coverage | {"problem": sentences(*map(capitalised, reasons))}
    return coverage | {"runs": True, "to": replay.end, "reviews": len(replay.outcomes)}


def own_column_coverage(market: Market) -> Iterator[Summary]:
    """For each column, the ids that have a value in it."""
    frames = {SECURITIES: market.tables["securities"], FIGURES: sound_figures(market)}
    for table, frame in frames.items():
        for name in table.own_columns(frame):
            rows = frame.select("security_id", "date", name).drop_nulls(name)
            days = rows["date"] if table is FIGURES else rows["date"].clear()
            counts = {"rows": rows.height, "ids": rows["security_id"].n_unique()}
            span = {"from": days.min(), "to": days.max()}
            yield {"column": name, "table": table.name, **counts, **span}
