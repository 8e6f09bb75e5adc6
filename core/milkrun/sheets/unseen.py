"""What calamine does not tell of a workbook, and what must be known before calamine lays a sheet out in memory.

It gives an error such as #N/A, or a formula that was never calculated, as an empty cell, which would take a default in
silence. It drops the zeros that a format pads an id with, and it knows no merged cells in an ods file.
"""

from __future__ import annotations

import html
import io
import posixpath
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from xml.etree import ElementTree

from milkrun.schema import InvalidRequest
from milkrun.schema.limits import MAX_BYTES, MAX_DEPOTS, MAX_DRIVERS, MAX_VEHICLES
from milkrun.sheets.table import MAX_ROWS, Source, TooLong, index_of

Cell = tuple[int, int]  # row and column, from 0
Area = tuple[Cell, Cell]

OLE, ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
_MOST_CELLS = 20_000_000  # in the rectangle that holds a sheet's values
_ZERO_PADDED = re.compile(r"0{2,}")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


@dataclass
class Unseen:
    texts: dict[Cell, str] = field(default_factory=dict)
    padded: dict[Cell, int] = field(default_factory=dict)  # to this many digits
    merged: list[Area] = field(default_factory=list)


def inspector_of(source: Source) -> Callable[[str, str], Unseen]:
    """A function of a sheet's title and its name for messages. Either call refuses what is past the limits."""
    if source.content.startswith(OLE):
        return partial(_in_xls, source.content)
    archive = zipfile.ZipFile(io.BytesIO(source.content))
    if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
        raise InvalidRequest(f"{source.name} unpacks to more than the limit of {MAX_BYTES // 2**20} MB")
    if "content.xml" in archive.namelist():
        most = MAX_ROWS + MAX_VEHICLES + MAX_DEPOTS + MAX_DRIVERS  # all the sheets are in this one part
        found = _in_ods(_unpacked(archive, "content.xml", b"table-row>", 2 * most, source.name))
        return lambda title, _: found.get(title, Unseen())
    if "xl/workbook.xml" not in archive.namelist():
        raise InvalidRequest(f"{source.name} is not an xlsx, xls or ods workbook: save it as one, or as CSV")
    return partial(_in_xlsx, archive)


def _unpacked(archive: zipfile.ZipFile, part: str, row_end: bytes, most: int, name: str) -> bytes:
    chunks, rows = [], 0
    with archive.open(part) as file:
        while chunk := file.read(1 << 20):
            chunks.append(chunk)
            if (rows := rows + chunk.count(row_end)) > most:
                raise TooLong(name)
    return b"".join(chunks)


def _in_xlsx(archive: zipfile.ZipFile, title: str, name: str) -> Unseen:
    xml = _unpacked(archive, _part_of(archive, title), b"</c></row>", MAX_ROWS, name).decode(errors="replace")
    if prefix := re.search(r"<(\w+:)worksheet", xml[:1000]):
        xml = xml.replace(f"<{prefix[1]}", "<").replace(f"</{prefix[1]}", "</")
    last = _cell_before(xml, xml.rfind("</c>")) if "</c>" in xml else None
    wide = {index_of(letters) for letters in re.findall(r'<c r="([A-Z]{2,3})\d+"[^>]*(?<!/)>', xml)}
    if last and (last[0] + 1) * max(wide, default=0) > _MOST_CELLS:
        raise InvalidRequest(f"{name} has values spread over more than {_MOST_CELLS:,} cells: delete the stray ones")
    unseen = Unseen()
    for match in re.finditer(r' t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)', xml):
        if cell := _cell_before(xml, match.start()):
            unseen.texts[cell] = match[1]
    for match in re.finditer(r"<f(?: [^>]*)?(?:/>|>([^<]*)</f>)(?:<v ?/>|<v></v>)?</c>", xml):
        is_text = 't="str"' in xml[xml.rfind("<c ", 0, match.start()) : match.start()]
        if not is_text and (cell := _cell_before(xml, match.start())):
            unseen.texts[cell] = "=" + html.unescape(match[1] or "")
    for style, digits in _padding_styles(archive).items():
        for match in re.finditer(f' s="{style}"', xml):
            if cell := _cell_before(xml, match.start()):
                unseen.padded[cell] = digits
    return unseen


def _part_of(archive: zipfile.ZipFile, title: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    link = next(v for sheet in sheets if sheet.get("name") == title for k, v in sheet.items() if k.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    return next(posixpath.join("/xl", each.attrib["Target"])[1:] for each in links if each.get("Id") == link)


def _padding_styles(archive: zipfile.ZipFile) -> dict[int, int]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
    formats = (codes.get(each.get("numFmtId"), "") for each in styles.iterfind("{*}cellXfs/{*}xf"))
    return {style: len(code) for style, code in enumerate(formats) if _ZERO_PADDED.fullmatch(code)}


def _cell_before(xml: str, position: int) -> Cell | None:
    """The cell whose tag last opened before that position, if it is still in the same row and gives its reference."""
    start = xml.rfind("<c ", max(position - 2**16, 0), position + 1)
    match = re.search(r' r="([A-Z]{1,3})(\d{1,7})"', xml[start : xml.find(">", start)]) if start >= 0 else None
    return (int(match[2]) - 1, index_of(match[1])) if match and "<row" not in xml[start:position] else None


def _in_xls(content: bytes, title: str, _: str) -> Unseen:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, on_demand=True, logfile=io.StringIO())
    sheet, unseen = book.sheet_by_name(title), Unseen()
    codes = [book.format_map[style.format_key].format_str for style in book.xf_list]
    digits = {style: len(code) for style, code in enumerate(codes) if _ZERO_PADDED.fullmatch(code or "")}
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                unseen.texts[row, column] = xlrd.error_text_from_code[sheet.cell_value(row, column)]
            elif digits and (style := sheet.cell_xf_index(row, column)) in digits:
                unseen.padded[row, column] = digits[style]
    return unseen


def _in_ods(xml: bytes) -> dict[str, Unseen]:
    if not re.search(rb'-spanned=|value-type="error"|>0\d+</text:p>', xml):
        return {}
    found = {}
    for table in ElementTree.fromstring(xml).iter(f"{_TABLE}table"):
        found[table.attrib[f"{_TABLE}name"]] = unseen = Unseen()
        row = 0
        for line in table.iter(f"{_TABLE}table-row"):
            column, rows = 0, _count(line, "rows-repeated")
            for cell in line:
                columns = _count(cell, "columns-repeated")
                _note_ods_cell(cell, unseen, range(row, row + rows), range(column, column + columns))
                column += columns
            row += rows
    return found


def _note_ods_cell(cell: ElementTree.Element, unseen: Unseen, rows: range, columns: range) -> None:
    height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
    text, is_error = "".join(cell.itertext()).strip(), "error" in cell.attrib.values()
    is_padded = len(text) > 1 and text[0] == "0" and text.isdecimal()
    if (height * width > 1 or is_error or is_padded) and rows.stop * columns.stop <= _MOST_CELLS:
        for row, column in ((row, column) for row in rows for column in columns):
            unseen.merged.append(((row, column), (row + height - 1, column + width - 1)))
            if is_error or is_padded:
                unseen.texts[row, column] = "#ERROR!" if is_error and not text.startswith("#") else text


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))
