"""Official baskets that contradict themselves."""

from collections.abc import Iterator

from colidx.findings.catalogue.data import BASKET_AT_ODDS
from colidx.findings.finding import Finding, Reach
from colidx.market.basket_odds import at_odds
from colidx.market.calendar import add_months
from colidx.market.market import Market
from colidx.text import Text

ROUNDED = 1.25  # a provider's weights may be of the day before, or rounded


def baskets_at_odds(market: Market) -> Iterator[Finding]:
    if not market.tables["holdings"]["weight"].count():
        return
    for index in sorted(market.official_indices):
        for basket in market.official_baskets(index):
            day = min(basket.known_on, market.last_day)
            if odd := at_odds(market, basket.rows, basket.dated, day, ROUNDED):
                yield BASKET_AT_ODDS(
                    lines=odd.ids,
                    days=[basket.dated],
                    basket=Text("the {index} basket of {day}", index=index, day=basket.dated),
                    figures=odd.figures,
                    places=odd.places,
                    reach=Reach(day, add_months(basket.dated, 3)),
                )
