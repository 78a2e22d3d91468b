"""What the terminal and the morning page both show of a night's summary."""

from collections.abc import Iterator
from datetime import date

from colidx.analysis.official_gaps import RETURN_TYPES
from colidx.analysis.provenance import Summary
from colidx.definition.values import percent
from colidx.display.report import Column, Table
from colidx.display.types import CHANGE, LEVEL, WEIGHT, WORD
from colidx.jobs.review_words import REVIEW_KINDS, STATUSES
from colidx.text import Text

PRICE = Column(Text("Price"), LEVEL, is_strong=True)
DAY = Column(Text("Day"), CHANGE, is_strong=True)


def day_of(summary: Summary, key: str) -> date:
    return date.fromisoformat(summary[key])


def is_assessed(summary: Summary) -> bool:
    """Whether the next review says who enters and leaves. The first release had neither key."""
    return bool(summary.get("screens_tested", True) or summary["source"] == "official")


def levels_table(summary: Summary, corner: str = "") -> Table:
    returns = Column(Text("Total return"), LEVEL), Column(Text("Net return"), LEVEL)
    keys = "currency", "price_return", "price_change", "total_return", "net_return"
    rows = [[row[key] for key in keys] for row in summary["levels"]]
    columns = Column(corner, WORD), PRICE, DAY, *returns
    return Table(f"levels-{summary['index']}", columns, rows, is_whole=True)


def official_level(summary: Summary) -> Iterator[Text]:
    if not (official := summary.get("official")):
        return
    level = Text(
        "Official {series} in {currency}: {level:,.2f}",
        series=RETURN_TYPES[official["return_type"]],
        currency=official["currency"],
        level=official["level"],
    )
    if official["gap_bp"] is None:
        yield level + "."
    else:
        gap = round(official["gap_bp"], 2) + 0  # never -0.00
        yield Text("{level}; the day's gap is {gap:+,.2f} bp.", level=level, gap=gap)


def drifts(summary: Summary) -> Iterator[Text]:
    for breach in summary["drift"]:
        members, weight, limit = breach["members"], breach["weight"], percent(breach["limit"])
        if breach["above"]:
            yield Text(
                "Drift: those above {above} ({members}) weigh {weight:.2%}, past {limit}.",
                above=percent(breach["above"]),
                members=members,
                weight=weight,
                limit=limit,
            )
        else:
            yield Text(
                "Drift: {member} weighs {weight:.2%}, past {limit}.",
                member=members,
                weight=weight,
                limit=limit,
            )


def review_stage(summary: Summary) -> Text:
    """'provisional reconstitution'."""
    status, kind = STATUSES[summary["status"]], REVIEW_KINDS[summary["kind"]]
    return Text("{status} {kind}", status=status, kind=kind)


def estimate_missed_by(summary: Summary) -> Text:
    return Text(
        "The official basket; our estimate was {difference} off.",
        difference=WEIGHT.of(summary["estimate_difference"]),
    )
