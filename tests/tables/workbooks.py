import io
import re
import zipfile
from datetime import date

import xlsxwriter


def workbook(**sheets):
    """The bytes of a workbook, from each sheet's rows."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "dd/mm/yyyy"}) as book:
        book.set_properties({"created": date(2022, 1, 1)})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    if str(cell).startswith("#"):
                        sheet.write_formula(row, column, "=A1", None, cell)
                    elif isinstance(cell, tuple):  # a number and its format
                        sheet.write(row, column, cell[0], book.add_format({"num_format": cell[1]}))
                    else:
                        sheet.write(row, column, cell)
    return buffer.getvalue()


def with_xml(data, pattern, replacement):
    """The workbook, with a pattern replaced in each of its parts."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(pattern, replacement, old.read(name).decode()))
    return buffer.getvalue()
