import pytest

from colidx.definition.measures import Measure
from colidx.definition.spelling import check_spelling
from colidx.definition.values import BadValueError, Grouping


@pytest.mark.parametrize("name", ["dividend_yield", "volatility_1y", "adj_float_cap", "earnings"])
def test_a_column_of_the_users_may_resemble_a_measure(name):
    assert check_spelling(Measure(name)).is_own


@pytest.mark.parametrize(
    ("value", "meant"), [(Measure("flot_cap"), "float_cap"), (Grouping("contry"), "country")]
)
def test_a_slip_is_refused_before_the_data_is_opened(value, meant):
    with pytest.raises(BadValueError, match=f"Did you mean '{meant}'"):
        check_spelling(value)
