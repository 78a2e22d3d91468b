import fastexcel
import pytest

from colidx.storage.workbook import workbook_bytes
from colidx.text import verbatim


@pytest.mark.parametrize("note", ["{=A1}", verbatim("{=A1}")], ids=["str", "Text"])
def test_words_like_an_array_formula_stay_text(note):
    book = fastexcel.read_excel(workbook_bytes({}, {"note": note}))
    assert book.load_sheet("summary", header_row=None).to_polars().rows() == [("note", "{=A1}")]
