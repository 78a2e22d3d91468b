"""Colombian Spanish: the templates of the gettext catalogue, and Babel's numbers and dates."""

import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from gettext import GNUTranslations
from itertools import zip_longest
from numbers import Real
from pathlib import Path

from babel import Locale
from babel.dates import format_date
from babel.numbers import get_decimal_symbol, get_group_symbol

from colidx.text import Text

CATALOGUE = Path(__file__).parent / "locale" / "es" / "LC_MESSAGES" / "colidx.mo"


class Spanish:
    def __init__(self) -> None:
        with CATALOGUE.open("rb") as file:
            self._catalogue = GNUTranslations(file)
        self._locale = Locale("es", "CO")
        self._decimal, self._group = (
            get_decimal_symbol(self._locale),
            get_group_symbol(self._locale),
        )
        self._marks = str.maketrans({".": self._decimal, ",": self._group})

    def template(self, text: Text) -> str:
        if text.many:
            return self._catalogue.ngettext(text.template, text.many, text.values["count"])
        return text.template and self._catalogue.gettext(text.template)

    def value(self, value: object, spec: str) -> str:
        if isinstance(value, Real):
            return format(value, spec).translate(self._marks)
        if isinstance(value, date) and not isinstance(value, datetime) and spec in _DATES:
            return format_date(value, _DATES[spec], self._locale)
        return format(value, spec)

    def together(self, pieces: Sequence[str]) -> str:
        """'GEB e ISA', 'GEB u OCCIDENTE'."""
        return "".join(
            piece[:-3] + _BEFORE_ITS_SOUND[piece[-3:]]
            if _SAME_SOUND.match(piece[-3:].rjust(3) + following)
            else piece
            for piece, following in zip_longest(pieces, pieces[1:], fillvalue="")
        )

    def for_charts(self) -> Mapping[str, object]:
        def names(calendar: Mapping[int, str], order: list[int]) -> list[str]:
            return [calendar[number] for number in order]

        months, days = self._locale.months["format"], self._locale.days["format"]
        year, week = list(range(1, 13)), [6, *range(6)]  # Plotly's starts on Sunday
        return {
            **{"decimal": self._decimal, "thousands": self._group, "date": "%d/%m/%Y"},
            **{
                "months": names(months["wide"], year),
                "shortMonths": names(months["abbreviated"], year),
            },
            **{"days": names(days["wide"], week), "shortDays": names(days["abbreviated"], week)},
        }


_SAME_SOUND = re.compile(" y (?i:[ií]|h[ií](?![aeo]))| o (?i:h?[oó])")
_BEFORE_ITS_SOUND = {" y ": " e ", " o ": " u "}
_DATES = {"": "dd/MM/y", "%A": "EEEE", "%Y-%m": "MM/y"}
