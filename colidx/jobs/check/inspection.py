"""All that `check` learns of a folder, and the summary of it."""

from dataclasses import dataclass
from itertools import groupby

from colidx.analysis.checks import Scope, findings_about, worst_first
from colidx.analysis.checks.gaps import missing_tables
from colidx.analysis.provenance import OUTPUT_FORMAT, Summary, as_json
from colidx.definition.rules import Definition
from colidx.findings.catalogue.data import WORST_FIRST
from colidx.findings.catalogue.results import SAMPLE_DATA
from colidx.findings.finding import Finding
from colidx.history.engine import Engine
from colidx.jobs.check.coverage import index_coverage, own_column_coverage, table_coverage
from colidx.jobs.misspelt_indices import INDEX_TABLES, misspelt_indices
from colidx.market.market import Market
from colidx.text import capitalised
from colidx.version import __version__


@dataclass(frozen=True)
class Inspection:
    market: Market
    tables: list[Summary]
    own_columns: list[Summary]
    indices: list[Summary]
    faults: list[Finding]  # in rows, the worst first
    doubts: list[Finding]  # about the folder as a whole

    @property
    def sessions(self) -> int:
        return int(self.market.grid.has_row.any(axis=1).sum())

    @property
    def lines(self) -> int:
        return int(self.market.has_close.any(axis=0).sum())

    def by_kind(self) -> list[list[Finding]]:
        return [list(own) for _, own in groupby(self.faults, lambda finding: finding.kind.name)]

    def summary(self) -> Summary:
        summary: Summary = as_json(
            {
                "format_version": OUTPUT_FORMAT,
                "from": self.market.first_day,
                "to": self.market.last_day,
                "sessions": self.sessions,
                "lines": self.lines,
                "tables": self.tables,
                "own_columns": self.own_columns,
                "indices": self.indices,
                "kinds": list(map(_of_kind, self.by_kind())),
                "findings": list(map(_of_finding, self.faults)),
                "notes": list(map(str, self.doubts)),
                "sample_data": self.market.tables.is_sample,
                "colidx_version": __version__,
            }
        )
        return summary


def inspect(market: Market, definitions: list[Definition], missing: list[str]) -> Inspection:
    """`missing` names the required tables that the folder lacks."""
    currencies = {str(c) for d in definitions for c in (d.latest.currency, *d.latest.also_in)}
    scope = Scope(frozenset(currencies), figures=True, is_thorough=True)
    # An index with a calendar of its own uses other rows, and misses other days.
    markets = dict.fromkeys(market.under(market.calendar(d.latest)) for d in definitions) or [
        market
    ]
    found = [finding for each in markets for finding in findings_about(each, scope)]
    found = sorted(dict.fromkeys(found), key=worst_first)
    faults = [finding for finding in found if finding.kind.name in WORST_FIRST]
    published = {table.name: market.tables[table.name] for table in INDEX_TABLES}
    engine = Engine(market)
    return Inspection(
        market,
        tables=table_coverage(market, missing),
        own_columns=list(own_column_coverage(market)),
        indices=[index_coverage(engine, definition, missing) for definition in definitions],
        faults=[*missing_tables(missing), *faults],
        doubts=[
            *([SAMPLE_DATA()] if market.tables.is_sample else []),
            *found[len(faults) :],
            *misspelt_indices(published, (definition.id for definition in definitions)),
        ],
    )


def _of_kind(findings: list[Finding]) -> Summary:
    first = findings[0]
    counted = {"kind": first.kind.name, "count": len(findings), "severity": first.severity}
    return counted | {"title": capitalised(first.kind.heading), "mend": first.advice}


def _of_finding(finding: Finding) -> Summary:
    return finding.as_json() | {
        "security_id": finding.lines[0] if finding.lines else None,
        "date": finding.days[0] if finding.days else None,
        "detail": finding.detail,
        "until": finding.days[1] if len(finding.days) > 1 else None,
        "row": finding.values.get("row"),
        "places": finding.places,
    }
