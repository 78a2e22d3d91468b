"""What the XML of an .xlsx says and the parser does not: its size, formulas and formats."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from colidx.tables.reading import limits
from colidx.tables.reading.grid import UNCALCULATED
from colidx.text import Text

_ATTRIBUTES = rb"""(?:[^<>"']|"[^"]*"|'[^']*')*+"""
_ROW_OR_CELL = re.compile(
    rb"<(?:\w+:)?(?:(row)|c)(?=[\s/>])"
    rb"""(?:(?=(?:[^<>"']|"[^"]*"|'[^']*')*?\sr\s*=\s*["']([A-Za-z]*)(\d+)["']))?(%b)>"""
    % _ATTRIBUTES
)
_STYLE = re.compile(rb"""\ss=["'](\d+)["']""")
_TYPE = re.compile(rb"""\st=["'](\w+)["']""")
_FORMULA_TAG = re.compile(rb"<(?:\w+:)?f[\s/>]")
_FORMULA_CELL = re.compile(
    rb"<(?P<prefix>(?:\w+:)?)c(?P<attributes>(?:\s[^<>]*)?)(?<!/)>\s*"
    rb"<(?P=prefix)f(?:\s[^<>]*)?(?:/>|>[^<]*</(?P=prefix)f>)\s*"
    rb"(?:<(?P=prefix)v\s*/>|<(?P=prefix)v>(?P<result>[^<]*)</(?P=prefix)v>)?\s*</(?P=prefix)c>"
)
_BUILT_IN_PERCENT = ("9", "10")
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')  # 0.0"%" shows a sign, and does not scale
_BOOK, _LINKS, _STYLES = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"


class Package:
    """The parts of a workbook, once they are known to be within the limits."""

    def __init__(self, data: bytes, source: str) -> None:
        self._data = data
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(part.file_size for part in archive.infolist())
            limits.check_size(source, size, limits.MAX_UNPACKED_BYTES, Text("bytes once unpacked"))
            self._parts = {}
            for part in archive.infolist():
                with archive.open(part) as stream:
                    self._parts[part.filename] = stream.read(part.file_size)
        span = sum(map(_span, self._parts.values()))
        limits.check_size(source, span, limits.MAX_SHEET_CELLS, Text("cells, counting empty ones"))

    def with_formulas_marked(self) -> bytes:
        """The workbook, with UNCALCULATED for each formula that has no result."""
        is_stale = any(
            setting.get("fullCalcOnLoad") in ("1", "true")
            for setting in self._elements(_BOOK, "{*}calcPr")
        )
        marked = {name: _marked(part, is_stale) for name, part in self._parts.items()}
        if marked == self._parts:
            return self._data
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, part in marked.items():
                archive.writestr(name, part)
        return buffer.getvalue()

    def percent_cells(self, sheet: str) -> list[tuple[int, int]] | None:
        """The row and column, from 1, of each cell with a percent format; None if unknown."""
        if (xml := self._sheet(sheet)) is None:
            return None
        if not (styles := self._percent_styles()):
            return []
        return [
            (row, column)
            for row, column, attributes in _cells(xml)
            if (style := _STYLE.search(attributes)) and int(style[1]) in styles
        ]

    def _percent_styles(self) -> set[int]:
        is_percent = dict.fromkeys(_BUILT_IN_PERCENT, True) | {
            custom.get("numFmtId", ""): "%" in _LITERAL.sub("", custom.get("formatCode", ""))
            for custom in self._elements(_STYLES, "{*}numFmts/{*}numFmt")
        }
        styles = enumerate(self._elements(_STYLES, "{*}cellXfs/{*}xf"))
        return {at for at, style in styles if is_percent.get(style.get("numFmtId", ""))}

    def _sheet(self, name: str) -> bytes | None:
        targets = {link.get("Id"): link.get("Target", "") for link in self._elements(_LINKS, "*")}
        for sheet in self._elements(_BOOK, "{*}sheets/{*}sheet"):
            for key, link in sheet.items():
                if sheet.get("name") == name and key.endswith("}id") and link in targets:
                    path = posixpath.normpath(posixpath.join("/xl", targets[link]))
                    return self._parts.get(path[1:])
        return None

    def _elements(self, part: str, path: str) -> list[ElementTree.Element]:
        try:
            return ElementTree.fromstring(self._parts.get(part, b"")).findall(path)
        except ElementTree.ParseError:  # the workbook's parser is more lenient, and decides
            return []


def _cells(sheet: bytes) -> Iterator[tuple[int, int, bytes]]:
    """Each cell's row, column and attributes. One with no reference follows the one before."""
    row = column = 0
    columns: dict[bytes, int] = {}
    for tag in _ROW_OR_CELL.finditer(sheet):
        is_row, letters, digits, attributes = tag.groups()
        if is_row:
            row, column = int(digits) if digits else row + 1, 0
        elif letters:
            column = columns.get(letters) or columns.setdefault(letters, _column_number(letters))
            yield int(digits), column, attributes
        else:
            column += 1
            yield max(row, 1), column, attributes


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters[:8].upper():
        number = number * 26 + letter - ord("A") + 1
    return number


def _span(sheet: bytes) -> int:
    """The cells in the rectangle from A1 to the farthest one."""
    height = width = 0
    if b"sheetData" in sheet:  # the chain of calculations has such tags, and is no sheet
        for row, column, _ in _cells(sheet):
            if row > height:
                height = row
            if column > width:
                width = column
    return height * width


def _marked(sheet: bytes, is_stale: bool) -> bytes:
    """Scripts store no result; or 0 for every formula, and ask Excel to calculate on opening."""
    if not _FORMULA_TAG.search(sheet):
        return sheet
    are_zeros = is_stale and all(
        c["result"] in (None, b"", b"0") for c in _FORMULA_CELL.finditer(sheet)
    )

    def mark(cell: re.Match[bytes]) -> bytes:
        kind = _TYPE.search(cell["attributes"])
        if (kind and kind[1] == b"str") or (cell["result"] and not are_zeros):  # "" is a result
            return cell[0]
        prefix, attributes = cell["prefix"], _TYPE.sub(b"", cell["attributes"])
        value = b"<%bv>%b</%bv>" % (prefix, UNCALCULATED.encode(), prefix)
        return b'<%bc%b t="str">%b</%bc>' % (prefix, attributes, value, prefix)

    return _FORMULA_CELL.sub(mark, sheet)
