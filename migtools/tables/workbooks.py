"""From a workbook (xlsx, xls or ods) to rows of cells, once its size is known to be safe."""

import contextlib
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from migtools._checks import InputError
from migtools.tables import limits

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_XLSX_CELL = re.compile(rb' r="([A-Z]{1,3})([0-9]{1,10})"[^<>/]*>')
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)([ /][^<>]*)?>")
_REPEAT = re.compile(rb'-repeated="([0-9]+)"')


def is_workbook(data: bytes) -> bool:
    """Whether the bytes start as a workbook's do. A file's name is not to be trusted."""
    return data.startswith((_ZIP, _XLS))


@contextlib.contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # A panic in calamine is not an Exception.
        raise InputError(
            f"The workbook is damaged or has a password ({str(error)[:80]}). Download it again, "
            "or open it in a spreadsheet and save the sheet as CSV."
        ) from None


def _pieces(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A part's XML, a few megabytes at a time, cut between tags."""
    with archive.open(part) as file:
        rest = b""
        while piece := file.read(1 << 22):
            whole, bracket, tail = (rest + piece).rpartition(b"<")
            yield whole
            rest = (bracket + tail)[:10_000]
        yield rest


def _check_xlsx(archive: zipfile.ZipFile, sheet: str) -> None:
    """One stray cell far from the table would have calamine allocate all that lies between."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    entry = next(e for e in book.iterfind(".//{*}sheet") if e.get("name") == sheet)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    target = next(e.attrib["Target"] for e in links if e.get("Id") == link)
    height = width = 0
    for piece in _pieces(archive, target[1:] if target.startswith("/") else f"xl/{target}"):
        if cells := _XLSX_CELL.findall(piece):
            columns, rows = map(set, zip(*cells, strict=True))
            last = max(columns, key=lambda letters: (len(letters), letters))
            width = max(width, sum(26**i * (c - 64) for i, c in enumerate(reversed(last))))
            height = max(height, *map(int, rows))
            limits.check_cells(height, width)


def _check_ods(archive: zipfile.ZipFile) -> None:
    """A few bytes of this format can repeat a cell for ever, and all its sheets load at once."""
    row = column = height = width = 0
    for piece in _pieces(archive, "content.xml"):
        for tag, attributes in _ODS_TAG.findall(piece):
            times = int(found[1]) if (found := _REPEAT.search(attributes)) else 1
            if tag == b"table":
                row = height
            elif tag == b"table-row":
                row, column = row + times, 0
            else:
                column += times
                if b"value" in attributes or b"formula" in attributes:
                    height, width = row, max(width, column)
        limits.check_cells(height, width)


class Workbook:
    """`names` lists every sheet of cells, and `visible` those that a spreadsheet would show."""

    def __init__(self, data: bytes) -> None:
        self._xlsx = None
        with _reading():
            if data.startswith(_ZIP):
                archive = zipfile.ZipFile(io.BytesIO(data))
                unpacked = sum(part.file_size for part in archive.infolist())
                limits.check_bytes(unpacked, "The workbook, once unpacked,")
                if "xl/workbook.xml" in archive.namelist():
                    self._xlsx = archive
                elif "content.xml" in archive.namelist():
                    _check_ods(archive)
                else:
                    raise InputError(
                        "The file is a zip archive, but not an xlsx or ods workbook. Unpack it "
                        "and read the table inside, or save it as xlsx or CSV."
                    )
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def rows(self, sheet: str) -> Iterator[list[Any]]:
        """The sheet from its cell A1: numbers as numbers, and all else, dates too, as text."""
        with _reading():
            if self._xlsx:
                _check_xlsx(self._xlsx, sheet)
            rows = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        plain = {str, float, int}
        return ([c if type(c) in plain else str(c) for c in row] for row in rows)
