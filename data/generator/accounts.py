"""Earnings and book values, which each company publishes some weeks after a quarter ends."""

from datetime import date
from zlib import crc32

from .cast import Line
from .economy import stream
from .market import Market, quote

REPORTING_MONTHS = (2, 5, 8, 11)
SILENT = ("IMPRENDAL", "TEJARIL", "CESTACOL")  # publish nothing
LOSSES = {
    "AERALBA": (2020, 2021, 2022),
    "POSADRIA": (2020, 2021),
    "OBRANDIL": (2018, 2019, 2020),
    "PETROZUL": (2016,),
    "NUBRALIA": (2022, 2023),
}
INSOLVENT = {"AERALBA": (2021,), "OBRANDIL": (2020,)}
OMITTED = 0.02  # the share of reports that give no earnings
CATCH_UP = 0.15  # how far a quarter takes book value towards its usual part of the market's


class Accounts:
    """Each line states its whole company's figures, in pesos wherever it trades."""

    def __init__(self) -> None:
        self._books: dict[str, float] = {}
        self._last: dict[str, date] = {}

    def publish(self, market: Market) -> None:
        today = market.today
        if today.month not in REPORTING_MONTHS:
            return
        month = today.replace(day=1)
        companies: dict[str, list[Line]] = {}
        for line in market.lines.values():
            is_due = today.day >= 5 + crc32(line.company.encode()) % 20
            is_due &= self._last.get(line.id) != month and line.company not in SILENT
            if is_due and market.is_listed(line):
                self._last[line.id] = month
                companies.setdefault(line.company, []).append(line)
        for lines in companies.values():
            size = sum(line.shares * line.price for line in lines)
            report = self._report(lines[0].company, size, today)
            for line in lines:
                market.record("figures", line, **report)

    def _report(self, company: str, size: float, day: date) -> dict[str, float | None]:
        nature = stream(f"accounts {company}")
        usual = size * nature.lognormal(-0.25, 0.4)
        book = self._books.get(company, usual)
        book = self._books[company] = book + CATCH_UP * (usual - book)
        luck = stream(f"accounts {company} {day:%Y-%m}")
        return_on_equity = nature.uniform(0.06, 0.18) + luck.normal(0, 0.02)
        if day.year in LOSSES.get(company, ()):
            return_on_equity = -abs(return_on_equity)
        is_insolvent = day.year in INSOLVENT.get(company, ())
        return {
            "earnings": None if luck.random_sample() < OMITTED else quote(book * return_on_equity),
            "book_value": quote(-book / 10 if is_insolvent else book),
        }
