"""A backtest's report: an index's factsheet."""

from collections.abc import Iterator
from datetime import date
from functools import cached_property, partial

import numpy as np
import polars as pl

from colidx.analysis.backtest import Backtest, changes_in
from colidx.analysis.performance import drawdowns
from colidx.arrays import Floats
from colidx.definition.values import money
from colidx.display.charts import Chart, Height, traces
from colidx.display.report import (
    Block,
    Cell,
    Column,
    Gauge,
    Key,
    PageOnly,
    Paragraph,
    Report,
    Section,
    Table,
)
from colidx.display.types import (
    COUNT,
    DATE,
    FIGURE,
    GAUGE,
    ID,
    LEVEL,
    NAME,
    PROSE,
    RATE,
    RETURN,
    WEIGHT,
    WORD,
    Type,
)
from colidx.history.outcome import Rebalancing
from colidx.history.replay import Replay
from colidx.jobs.backtest import composition, returns, sources
from colidx.jobs.outputs import report_on_index
from colidx.jobs.series_words import SERIES, series_name, year_labels
from colidx.market.calendar import DAY
from colidx.plurals import counted, listed
from colidx.tables.columns import floats
from colidx.text import Text, capitalised, plural, sentences

CHARTED = (
    "total_return",
    "net_return",
    "price_return",
    "after_costs",
)  # total return leads every chart
MOST_EVENTS = 200
SOURCES = {"official": Text("official"), "rules": Text("rules")}


def backtest_report(result: Backtest, replay: Replay) -> Report:
    sheet = _Factsheet(result, replay)
    span = Text("{first} to {last}", first=sheet.first, last=sheet.last)
    return report_on_index(
        result.summary,
        replay.definition.latest.rulebook,
        result.summary["name"] + ": " + span,
        kind=Text("Index backtest"),
        when=span,
        keys=list(sheet.keys()),
        sections=[
            PageOnly(lambda: [sheet.levels(sheet.home, "tall"), sheet.about()]),
            returns.performance(result),
            PageOnly(sheet.drawdown),
            PageOnly(partial(returns.recent, result.summary)),
            *returns.against_benchmark(result.summary),
            PageOnly(partial(sources.sector_effects, result)),
            *returns.calendar_years(result.summary),
            PageOnly(sheet.small_charts),
            PageOnly(partial(sources.contributors, result)),
            *map(PageOnly, (sheet.holdings, sheet.size, sheet.over_time, sheet.membership)),
            *map(PageOnly, (sheet.baskets, sheet.events)),
        ],
        findings=result._findings,
    )


class _Factsheet:
    """Each method gives a part of the report."""

    def __init__(self, result: Backtest, replay: Replay) -> None:
        self.result, self.replay, self.summary = result, replay, result.summary
        self.first, self.last = (date.fromisoformat(self.summary[key]) for key in ("from", "to"))
        self.home, self.series = self.summary["currency"], self.summary["performance"]
        self.by_currency = {
            rows["currency"][0]: rows for rows in result.levels.partition_by("currency")
        }
        self.years = year_labels(self.series[0]["calendar_years"], self.summary)
        self.total = next(each for each in self.series if each["return_type"] == "total_return")
        self.latest = composition.latest(replay)

    @cached_property
    def days(self) -> list[str]:
        return self.by_currency[self.home]["date"].cast(str).to_list()

    @cached_property
    def rebalancings(self) -> list[Rebalancing]:
        return [self.replay.rebalancings[day] for day in self.result.reviews["effective_date"]]

    def keys(self) -> Iterator[Key]:
        total = self.total
        of_total, level = (
            series_name("total_return", self.home),
            self.by_currency[self.home]["price_return"][-1],
        )
        yield Key(
            Text("Level"), level, LEVEL, series_name("price_return", self.home), on_screen=False
        )
        if total["annualised"] is None:
            yield Key(Text("Return"), total["cumulative"], RETURN, of_total, on_screen=False)
        else:
            yield Key(Text("Return a year"), total["annualised"], RETURN, of_total, on_screen=False)
        yield Key(Text("Volatility"), total["volatility"], RATE, of_total, on_screen=False)
        yield Key(Text("Worst drawdown"), total["max_drawdown"], RATE, of_total, on_screen=False)
        reviews = Text("one-way, {reviews}", reviews=counted(self.summary["reviews"], "review"))
        yield Key(Text("Turnover a year"), self.summary["yearly_turnover"], RATE, reviews)
        if (paid := self.summary["dividend_yield"]) is not None:
            yield Key(Text("Dividend yield"), paid, RATE, Text("over 12 months"), on_screen=False)
        yield Key(Text("Lines"), self.latest.size, COUNT, Text("on {day}", day=self.last))

    def about(self) -> Section:
        schedule, rules = self.replay.schedule, self.replay.definition.on(self.last)
        words = plural(
            sum(len(cycle.months) for cycle in rules.reviews),
            "Weighted by {basis}, with one review a year. The next review takes effect on {day}.",
            "Weighted by {basis}, with {count} reviews a year. The next review takes effect "
            "on {day}.",
            basis=rules.weighting.by.words,
            day=schedule.next_from(self.last + DAY).dates.effective,
        )
        caveat = Text("A backtest is hypothetical: nobody earned these returns.")
        return Section("", [Paragraph(sentences(words, caveat), "aside")])

    def levels(self, currency: str, height: Height) -> Section:
        rows = self.by_currency[currency]
        series = {
            capitalised(series_name(kind, currency)): floats(rows[kind])
            for kind in CHARTED
            if kind in rows
        }
        series |= self.benchmark_levels(currency)
        chart = Chart(f"levels-{currency}", "levels", self.days, traces(series), height=height)
        based = Text("{level:,.2f} on {day}", level=self.summary["base_value"], day=self.first)
        return Section(Text("Levels in {currency}", currency=currency), [chart], based)

    def benchmark_levels(self, currency: str) -> dict[Text, Floats]:
        """From the index's own level on the first day that they share."""
        against, both = self.summary.get("benchmark"), self.result._worked_out().beside_benchmark
        if both is None or not against or against["currency"] != currency:
            return {}
        rebased = pl.col("benchmark") * (both["level"][0] / both["benchmark"][0])
        days = self.by_currency[currency].select("date")
        levels = days.join_asof(both.select("date", rebased), on="date")
        known = levels.select(pl.when(pl.col("date") <= both["date"][-1]).then("benchmark"))
        name = against["name"] + ", " + SERIES[against["return_type"]]
        return {name: floats(known.to_series())}

    def drawdown(self) -> Iterator[Section]:
        falls = {
            capitalised(series_name("total_return", currency)): drawdowns(
                floats(rows["total_return"])
            )
            for currency, rows in self.by_currency.items()
        }
        chart = Chart("drawdown", "shares", self.days, traces(falls))
        total, detail = self.total, Text("from the highest close so far")
        if total["drawdown_to"]:
            first, last = (date.fromisoformat(total[f"drawdown_{end}"]) for end in ("from", "to"))
            detail = Text("the worst ran from {first} to {last}", first=first, last=last)
        yield Section(Text("Drawdown"), [chart], detail, is_half=True)

    def small_charts(self) -> Iterator[Section]:
        yearly = {
            capitalised(series_name("total_return", each["currency"])): [
                *each["calendar_years"].values()
            ]
            for each in self.series
            if each["return_type"] == "total_return"
        }
        if against := self.summary.get("benchmark"):
            name = against["name"] + ", " + series_name(against["return_type"], against["currency"])
            yearly[name] = list(map(returns.benchmark_years(self.summary).get, self.years))
        chart = Chart("years", "category", [*self.years.values()], traces(yearly), height="low")
        sections = [Section(Text("Total return by year"), [chart])] if self.years else []
        sections += [self.levels(code, "low") for code in self.by_currency if code != self.home]
        if sections:
            yield Section("", sections, is_half=True)

    def holdings(self) -> Iterator[Section]:
        size, largest, sectors = self.latest
        at_close = Text("at the close of {day}", day=self.last)
        shown = Text("{count} of {lines}", count=len(largest), lines=counted(size, "line"))
        totals = (shown, "", "", sum(weight for *_, weight in largest))
        columns = [Column("", of_type) for of_type in (ID, NAME, WEIGHT)]
        columns.insert(2, Column("", NAME, is_optional=True))
        table = Table("largest", columns, largest, totals=totals)
        yield Section(Text("Largest lines"), [table], at_close, is_half=True)
        columns = [Column("", of_type) for of_type in (NAME, GAUGE, WEIGHT)]
        table = Table("sectors", columns, [(name, Gauge(w), w) for name, w in sectors])
        yield Section(Text("Sectors"), [table], at_close, is_half=True)

    def size(self) -> Iterator[Section]:
        caps = composition.float_caps(self.replay)
        if not len(caps) or np.isnan(caps).any():
            return
        figures = {
            Text("All lines"): caps.sum(),
            Text("Largest"): caps.max(),
            Text("Smallest"): caps.min(),
            Text("Average"): caps.mean(),
            Text("Median"): np.median(caps),
        }
        row = [money(float(cap), self.home) for cap in figures.values()]
        columns = [Column(title, FIGURE, is_optional=n > 2) for n, title in enumerate(figures)]
        at_close = Text("at the close of {day}", day=self.last)
        yield Section(Text("Float cap of the lines"), [Table("caps", columns, [row])], at_close)

    def over_time(self) -> Iterator[Section]:
        if held := self.rebalancings:
            after = Text("as they stood after each review")
            weights, sectors = (
                composition.weights_chart(held, self.replay),
                composition.sectors_chart(held),
            )
            yield Section(Text("Weights over time"), [weights], after, is_half=True)
            yield Section(Text("Sectors over time"), [sectors], after, is_half=True)
        # As in the summary, a review that the levels start from is not counted as trading.
        if traded := [change for change in held if change.effective > self.first]:
            turnover = traces({Text("One-way turnover"): [c.one_way_turnover for c in traded]})
            chart = Chart(
                "turnover", "bars", [str(c.effective) for c in traded], turnover, height="low"
            )
            yield Section(Text("Turnover"), [chart], Text("at each review"))

    def membership(self) -> Iterator[Section]:
        timeline, left_out = composition.timeline(self.rebalancings, self.replay, self.first)
        blocks: list[Block] = [timeline]
        if left_out:
            more = Text(
                "And {lines} that came or went: see the constituents and events tables.",
                lines=counted(left_out, "smaller line"),
            )
            blocks.append(Paragraph(more, "foot"))
        detail = Text("{first} to {last}, the heaviest first", first=self.first, last=self.last)
        yield Section(Text("Who was in"), blocks, detail)

    def baskets(self) -> Iterator[Section]:
        """The official ones, and those of the rules that changed the members."""
        official = sum(change.source == "official" for change in self.rebalancings)
        rows = [
            _basket_row(change, SOURCES[change.source] if official else None)
            for change in reversed(self.rebalancings)
            if change.source == "official" or (change.basket.held != change.held_before).any()
        ]
        columns = (
            *(Column(Text("Effective"), DATE), Column(Text("Source"), WORD)),
            *(
                Column(Text("Lines"), COUNT, is_optional=True),
                Column(Text("One-way turnover"), WEIGHT),
            ),
            *(Column(Text("Added"), NAME), Column(Text("Deleted"), NAME)),
        )
        table = Table("reviews", columns, rows, file="reviews", most=len(rows))
        if official:
            detail = Text(
                "{baskets}, and each review by the rules that changed the members",
                baskets=counted(official, "official basket"),
            )
            yield Section(Text("Baskets"), [table], detail)
        elif rows:
            reviews = counted(self.summary["reviews"], "review")
            detail = Text("at {count} of {reviews}", count=len(rows), reviews=reviews)
            yield Section(Text("Additions and deletions"), [table], detail)

    def events(self) -> Iterator[Section]:
        changes = changes_in(self.replay, self.first, self.last)
        changes = [change for change in changes if change.kind not in ("base", "review")]
        rows = [
            (
                c.day,
                self.replay.market.lines.on(c.day).ids[c.line] if c.line >= 0 else None,
                c.words,
                c.divisor_after / c.divisor_before - 1
                if c.divisor_before and c.divisor_after
                else None,
                c.detail,
            )
            for c in reversed(changes[-MOST_EVENTS:])
        ]
        columns = (
            *(Column(Text("Date"), DATE), Column(Text("Line"), ID), Column(Text("Event"), WORD)),
            *(
                Column(Text("Divisor"), Type("percent", 3, is_signed=True)),
                Column(Text("Detail"), PROSE),
            ),
        )
        table = Table(
            "events",
            columns,
            rows,
            Text("None."),
            count=len(changes),
            file="events",
            most=MOST_EVENTS,
        )
        yield Section(Text("Events"), [table], Text("between reviews, the latest first"))


def _basket_row(change: Rebalancing, source: Text | None) -> tuple[Cell, ...]:
    ids, held, before = change.listing.ids, change.basket.held, change.held_before
    if not before.any():
        return change.effective, source, int(held.sum()), None, Text("The first basket"), ""
    added, deleted = (listed(ids[lines].tolist()) for lines in (held & ~before, before & ~held))
    return change.effective, source, int(held.sum()), change.one_way_turnover, added, deleted
