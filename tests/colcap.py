"""A made-up COLCAP of six lines at 1,000, with the tables that daily bulletins would fill."""

import colidx
from tests.bulletins import COUNTS, FLOATS
from tests.toy import Toy, by_id, day, sessions

INDEX = "msci-colcap"
FLOAT_SHARES = {name: COUNTS[name] * FLOATS[name] for name in COUNTS}  # millions; 1,009 in all


class Colcap(Toy):
    """August's review refers to 31 July, is priced on the 18th and takes effect on the 31st."""

    def __init__(self, last="2026-07-31", first="2026-07-27"):
        super().__init__(first, last)
        self.rate("COP", 4000)
        self.baskets = {today: dict(FLOAT_SHARES) for today in sessions(first, last)}
        for name, count in COUNTS.items():
            self.line(name, 1000, count * 1e6, None)

    def count(self, name, on, millions, free_float=None):
        return self.shares(name, on, millions * 1e6, free_float)

    def holds(self, since, scale=1, **millions):
        """The provider's float shares from a day on. 0 drops a line."""
        for today in (today for today in self.baskets if today >= day(since)):
            held = self.baskets[today] | millions
            self.baskets[today] = {name: shares * scale for name, shares in held.items() if shares}
        return self

    def announce(self, on, effective="2026-08-31", column="weight", **figures):
        self.baskets.pop(day(effective), None)
        for name, figure in figures.items():
            row = {"date": effective, "security_id": name, "announced_on": on, column: figure}
            self.add("holdings", index=INDEX, **row)
        return self

    def frames(self):
        own = self.rows["holdings"]
        self.rows["holdings"] = own + [
            {"index": INDEX, "date": today, "security_id": name, "index_shares": shares / 500}
            for today, held in self.baskets.items()
            for name, shares in held.items()
        ]
        frames, self.rows["holdings"] = super().frames(), own
        return frames

    def review(self, month="2026-08", **options):
        return colidx.rebalance(INDEX, month, self.frames(), **options)


def in_proportion(**changed):
    """The weights of the float shares, with some of them changed."""
    shares = {name: each for name, each in (FLOAT_SHARES | changed).items() if each}
    return {name: each / sum(shares.values()) for name, each in shares.items()}


def after(result):
    return by_id(result.turnover.filter(result.turnover["change"] != "deleted"), "weight_after")


def causes(result):
    """Less the lines that only make room."""
    return {n: c for n, c in by_id(result.turnover, "cause").items() if c not in (None, "others")}
