"""Reads a CSV file, whatever its encoding and separator."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from milkrun.schema import InvalidRequest
from milkrun.schema.errors import shown
from milkrun.sheets.columns import Choices, known_headings
from milkrun.sheets.reading import Reading
from milkrun.sheets.table import HEADER_WITHIN, Row, Source, Table, filled_rows
from milkrun.sheets.vocabulary import ORDERS, VEHICLES

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^\w"\r\n])"?\s*?[\r\n]', re.IGNORECASE)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "gb18030", "big5"]
_FOREIGN_WORDS = re.compile(rb"[\x80-\xff][^,;\t\r\n]*")
_SAMPLE = 2**20


def read_csv(source: Source, choices: Choices, reading: Reading) -> Table:
    text, guessed = _decode(source)
    declared = _DECLARED.match(text)
    sample = text[:_SAMPLE]
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda one: _headings_found(sample, one, choices))
    rows = filled_rows(source.name, _rows(source.name, text, separator))
    if guessed:
        foreign = (cell for row in rows for cell in row.cells if isinstance(cell, str) and not cell.isascii())
        reading.warnings.append(
            f"{source.name} is not UTF-8, so its encoding was guessed as {guessed}, which gives "
            f"{shown(next(foreign, ''))}; if that is wrong, name the encoding with --encoding"
        )
    return Table(source.name, source.name, rows, reading, separator)


def _rows(name: str, text: str, separator: str) -> Iterator[Row]:
    number = 0
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for number, cells in enumerate(reader, start=1):
            yield Row(number, cells)
    except csv.Error as error:
        raise InvalidRequest(f"{name} row {number + 1} cannot be read ({error}): check its quotation marks") from None


def _headings_found(text: str, separator: str, choices: Choices) -> int:
    best = 0
    with suppress(csv.Error):
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
        for cells in islice(filter(any, reader), HEADER_WITHIN):
            best = max(best, *(len(known_headings(Row(0, cells), kind, choices)) for kind in (ORDERS, VEHICLES)))
    return best


def _decode(source: Source) -> tuple[str, str | None]:
    """The text, and the name of its encoding if that had to be guessed."""
    encoding = source.encoding or json.detect_encoding(source.content)
    try:
        return source.content.decode(encoding).lstrip("\ufeff"), None
    except LookupError:
        raise InvalidRequest(f"--encoding is {shown(encoding)}, but there is no such encoding") from None
    except ValueError:
        if source.encoding or not encoding.startswith("utf-8"):
            raise InvalidRequest(f"{source.name} is not {encoding} text: save it as CSV UTF-8") from None
    lenient = source.content.decode(encoding, errors="surrogateescape")
    strays = len(re.findall("[\udc80-\udcff]", lenient))
    if strays <= len(re.findall("[\x80-\U0010ffff]", lenient)) / 3:
        mended = re.sub("[\udc80-\udcff]", lambda m: bytes([ord(m[0]) - 0xDC00]).decode("cp1252", "replace"), lenient)
        return mended, "UTF-8 with a few letters of cp1252"
    code_page = _guess_code_page(source.content[:_SAMPLE])
    with suppress(UnicodeDecodeError):
        if code_page:
            return source.content.decode(code_page), code_page
    raise InvalidRequest(f"{source.name} is not UTF-8: save it as CSV UTF-8, or name its encoding with --encoding")


def _guess_code_page(content: bytes) -> str | None:
    # Detectors need more text than a few accents give, and accents between plain letters are mostly Western.
    if not re.search(rb"[\x80-\xff]{3}", content):
        with suppress(UnicodeDecodeError):
            content.decode("cp1252")
            return "cp1252"

    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(_FOREIGN_WORDS.findall(content)), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else None
