"""What a workbook holds besides its values: formats, and formulas with no result."""

from datetime import date

import pytest

from colidx.errors import ColidxError
from colidx.tables.reading import Conventions
from colidx.tables.reading.own_tables import read_grid
from colidx.tables.reading.workbook import workbook_grids
from colidx.tables.schemas import SHARES
from tests.importing import stored
from tests.tables.workbooks import with_xml, workbook

DAY = date(2022, 11, 1)


def floats(*cells, header="Float (%)", margin=0):
    rows = [["date", "security_id", "shares", header]]
    rows += [[DAY, f"L{n}", 1000, cell] for n, cell in enumerate(cells)]
    return workbook(Notes=[["Read me"]], S=[[]] * margin + [[None] * margin + row for row in rows])


def with_results(data, result):
    """As a script that does not ask Excel to calculate would save it."""
    return with_xml(with_xml(data, "</f><v>0</v>", f"</f>{result}"), ' fullCalcOnLoad="1"', "")


@pytest.mark.parametrize("margin", [0, 2])
@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ((40, (0.343, "0.0%")), [0.4, 0.343]),
        (((0.4, "0%"), (0.343, "0.00%"), (1, "0%")), [0.4, 0.343, 1]),
        ((40, 0.343), [0.4, 0.00343]),
        ((40, (0.5, '0.0"%"'), (0.5, r"0.0\%")), [0.4, 0.005, 0.005]),
        ((40, ("34.3%", "0%"), (None, "0%")), [0.4, 0.343, None]),
    ],
)
def test_a_float_is_what_its_cell_shows(read, cells, expected, margin):
    assert read(floats(*cells, margin=margin), SHARES)["free_float"].to_list() == expected


def test_formats_are_found_for_cells_with_no_reference(read):
    data = with_xml(floats(40, (0.343, "0.0%")), r' r="[A-Z]*\d+"', "")
    assert read(data, SHARES)["free_float"].to_list() == [0.4, 0.343]


def test_where_formats_are_unknown_a_small_percentage_is_refused():
    def read(*cells):
        grid = workbook_grids(floats(*cells), "old.xls")[1]._replace(percent_lines=None)
        return read_grid(grid, SHARES, Conventions())["free_float"].to_list()

    assert read(40, 34.3, 0) == [0.4, 0.343, 0]
    with pytest.raises(ColidxError, match=r"'0\.343' may be shown as a percentage"):
        read(40, 0.343)


def test_a_baskets_weights_are_what_their_cells_show(take):
    def basket(*weights):
        return workbook(S=[["security_id", "Weight (%)"], *zip("ABC", weights, strict=True)])

    flags = ("--index", "x", "--date", "2022-01-13")
    assert take(basket(60, 39.5, (0.005, "0.0%")), *flags).status == 1
    take(basket(*((weight, "0.0%") for weight in (0.6, 0.395, 0.005))), *flags)
    assert [row[3] for row in stored("holdings")] == [0.6, 0.395, 0.005]


@pytest.mark.parametrize("result", ["", "<v/>", "<v></v>", None])
def test_a_formula_with_no_result_is_refused(refusal, result):
    data = floats(0.4, "=1-0.75", header="free_float")  # saved with a result of 0
    said = refusal(data if result is None else with_results(data, result), SHARES)
    assert "[S]:3, column free_float: is a formula that has not been calculated" in said


@pytest.mark.parametrize(("result", "expected"), [("<v>0.25</v>", 0.25), ("<v>0</v>", 0)])
def test_a_calculated_formula_is_its_result(read, result, expected):
    data = with_results(floats("=1-0.75", header="free_float"), result)
    assert read(data, SHARES)["free_float"].to_list() == [expected]


def test_a_formula_that_gives_no_text_is_an_empty_cell(read):
    data = with_xml(with_results(floats('=""'), "<v></v>"), "><f>", ' t="str"><f>')
    assert read(data, SHARES)["free_float"].to_list() == [None]


def test_formulas_that_are_not_read_stop_nothing(read):
    rows = [["date", "security_id", "shares", "cap"], [DAY, "A", 5, "=C2*7"], ["Total", "", "=C2"]]
    assert read(workbook(S=rows), SHARES).drop("_line").rows() == [(DAY, "A", 5)]
