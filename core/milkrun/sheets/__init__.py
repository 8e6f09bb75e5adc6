"""Requests from spreadsheets, as people really keep them. Imports neither numpy nor numba."""

from milkrun.sheets.geocoders import Geocoder, Match, geocoder_from_environment
from milkrun.sheets.reading import Column, OrderRow, Reading, RowFault
from milkrun.sheets.request import read_sheets
from milkrun.sheets.table import Source
from milkrun.sheets.template import template_workbook
from milkrun.sheets.vocabulary import column_keys

__all__ = [
    "Column",
    "Geocoder",
    "Match",
    "OrderRow",
    "Reading",
    "RowFault",
    "Source",
    "column_keys",
    "geocoder_from_environment",
    "read_sheets",
    "template_workbook",
]
