import pytest

from colidx.definition.values import Amount, BadValueError, InDoubtError


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("9,5 billones", 9.5e12),
        ("1 billón", 1e12),
        ("500 mil millones", 5e11),
        ("375 Millones", 375e6),
        ("1.234,5 millones", 1_234_500_000),
        ("20 mil", 20_000),
        ("0,15", 0.15),
        ("0,150", 0.15),
        ("1.234,5", 1234.5),
        ("0,035%", 0.00035),
        ("1.000.000", 1e6),
        ("1,000,000", 1e6),
        ("9.5 billion", 9.5e9),
        ("1,500 million", 1.5e9),
        ("1.234", 1.234),
    ],
)
def test_an_amount(text, value):
    assert Amount(text).value == value


def test_the_language_of_an_amount_does_not_change_a_definition():
    assert Amount("USD 2,5 millones") == Amount("USD 2.5 million")


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("1.500", (1.5, 1500)),
        ("1.500 millones", (1.5e6, 1.5e9)),
        ("1,234 millones", (1.234e6, 1.234e9)),
        ("9.125 billones", (9.125e12, 9.125e15)),
    ],
)
def test_an_amount_in_doubt_is_refused_with_two_readings_that_can_be_typed(text, readings):
    with pytest.raises(InDoubtError) as refusal:
        Amount(text)
    offered = refusal.value.message.removeprefix("may be ").split(" or ")
    assert tuple(Amount(each).value for each in offered) == readings


@pytest.mark.parametrize("text", ["1.23.456", "1,2,3", "1.234,5.6", "millones", "5 billones mil"])
def test_what_is_no_amount(text):
    with pytest.raises(BadValueError, match="is not a figure"):
        Amount(text)
