"""Numbers as people write them. Whether 1,234 is over a thousand is settled by the other numbers in the file."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable

from milkrun.sheets.table import Value

ALWAYS_DECIMAL = {".": True, ",": True}

_DASHES = dict.fromkeys(map(ord, "\u2212\u2010\u2011\u2013"), "-")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<between>[.,' \u2019])\d{3}(?:(?P=between)\d{3})*(?:(?P<mark>[.,])\d*)?")
_UNGROUPED = re.compile(r"[+-]?(?=[.,]?\d)\d*(?:(?P<mark>[.,])\d*)?(?:[eE][+-]?\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}")


def normal(text: str) -> str:
    """Full-width digits and typographic dashes as plain ones."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_DASHES)


def decimal_marks(values: Iterable[Value], *, never_grouped: bool = False) -> set[str]:
    """The marks that are certainly decimal ones somewhere among the values."""
    texts = (normal(value) for value in values if isinstance(value, str))
    certain = (text for text in texts if never_grouped or not _EITHER.fullmatch(text))
    matches = (_UNGROUPED.fullmatch(text) or _GROUPED.fullmatch(text) for text in certain)
    return {match["mark"] for match in matches if match and match["mark"]}


def read_number(value: Value, decimal: dict[str, bool]) -> int | float:
    """`decimal` says, for each mark that the file has settled, whether it is the decimal one."""
    number = _from_text(normal(value), decimal) if isinstance(value, str) else value
    if isinstance(number, bool) or not isinstance(number, int | float) or not abs(number) < math.inf:
        raise ValueError("should be a number")
    return int(number) if number == int(number) else number


def _from_text(text: str, decimal: dict[str, bool]) -> float | None:
    if either := _EITHER.fullmatch(text):
        mark = either["mark"]
        whole = text.replace(mark, "")
        if mark not in decimal:
            raise ValueError(f"that may or may not be over a thousand: write {whole} or {text}0")
        return float(text.replace(mark, ".") if decimal[mark] else whole)
    if _UNGROUPED.fullmatch(text):
        return float(text.replace(",", "."))
    if (grouped := _GROUPED.fullmatch(text)) and grouped["mark"] != grouped["between"]:
        return float(text.replace(grouped["between"], "").replace(",", "."))
    return None


def settle_marks(in_column: set[str], in_file: set[str], separator: str | None) -> dict[str, bool]:
    """What a lone mark before three digits means in a column."""
    if len(in_column) == 1:
        return {mark: mark in in_column for mark in ".,"}
    if in_file == {","}:
        return {",": True, ".": False}
    if in_file == {"."}:
        # Coordinates are often pasted, with points, into a sheet whose own numbers have commas.
        return {".": True, ",": False} if separator == "," else {".": True}
    return {".": True} if not in_file and separator != ";" else {}
