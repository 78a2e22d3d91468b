"""Rows that the market could not use: impossible events, suspended closes and freed ids."""

from collections import defaultdict
from collections.abc import Iterator

from colidx.analysis.checks.naming import day_of, id_on
from colidx.findings.catalogue.data import CLOSE_IN_SUSPENSION, CLOSE_WITHOUT_RESUMPTION, FREED_ID
from colidx.findings.finding import Finding, Reach
from colidx.market.market import Market
from colidx.plurals import counted


def impossible_events(market: Market) -> Iterator[Finding]:
    return (event.finding for event in market.impossible_events)


def closes_in_suspensions(market: Market) -> Iterator[Finding]:
    if not market.closes_set_aside:
        return
    by_line = defaultdict(list)
    for line, row in sorted(market.closes_set_aside):
        by_line[line].append(day_of(market, row))
    stated = {(a.line, a.day): a for a in market.actions if a.kind in ("resumption", "suspension")}
    for line, start, end, *_ in market.suspensions:
        if days := [day for day in by_line[line] if start <= day < end]:
            name, has_end = id_on(market, line, days[0]), (line, end) in stated
            yield (CLOSE_IN_SUSPENSION if has_end else CLOSE_WITHOUT_RESUMPTION)(
                lines=[name],
                days=(days[0], days[-1]),
                closes=counted(len(days), "close"),
                start=start,
                end=end,
                row=None if has_end else f"{name},{days[0]},resumption,",
                size=len(days),
                places=[stated[line, start].place],
                reach=Reach(days[0], days[-1], (line,)),
            )


def freed_ids(market: Market) -> Iterator[Finding]:
    for table, name, first, last, rows in market.freed_rows.iter_rows():
        yield FREED_ID(
            lines=[name],
            days=(first, last),
            table=table,
            rows=counted(rows, "row"),
            size=rows,
            places=[market.tables.sources[table]],
            reach=Reach(first, last, (market.lines.find(name, first),), is_general=True),
        )
