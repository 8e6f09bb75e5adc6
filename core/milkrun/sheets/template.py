"""A workbook to fill in. Its made-up rows are a whole request, so it can be planned as it is."""

from __future__ import annotations

import io
from typing import Any

_ORDERS: list[list[Any]] = [
    ["Order", "Type", "Lat", "Lon", "Weight (kg)", "From", "To", "Duration (min)", "Date", "Address", "Phone", "Notes"],
    [
        "1001",
        "delivery",
        53.9774,
        -1.10738,
        135,
        "08:00",
        "12:00",
        5,
        None,
        "Clifton, York",
        "01632 960001",
        "Side gate",
    ],
    ["1002", "delivery", 53.96343, -1.12549, 252, "12:00", "17:00", 10, None, "Acomb, York", "01632 960002"],
    ["1003", "delivery", 53.97613, -1.06342, 96, None, None, 5, None, "Heworth, York"],
    ["1004", "collection", 53.92811, -1.10232, 310, "13:00", "16:00", 15, None, "Bishopthorpe", None, "Two pallets"],
    ["1005", "delivery", 54.01531, -1.07214, 180, "08:00", "10:00", 10, None, "Haxby"],
    ["1006", "delivery", 53.93254, -1.07095, 75, "08:00", "10:00", 5, None, "Fulford, York", "01632 960006"],
    ["1007", "delivery", 53.96302, -0.98251, 420, None, "12:00", 15, None, "Dunnington"],
    ["1008", "delivery", 53.98163, -1.15204, 60, None, None, 5, None, "Poppleton", None, "Ring first"],
    ["1009", "collection", 53.91562, -1.14133, 140, None, None, 10, None, "Copmanthorpe"],
    ["1010", "delivery", 54.03721, -1.03512, 215, "09:00", "13:00", 10, None, "Strensall"],
]
_SHEETS: dict[str, list[list[Any]]] = {
    "Orders": _ORDERS,
    "Vehicles": [
        ["Name", "Capacity (kg)", "Depot", "Start", "End", "Cost per day", "Cost per km", "Cost per hour", "Count"],
        ["Van", 900, "York", "07:00", "17:00", 38, 0.32, 14.5, 2],
        ["Luton", 1300, "York", "07:00", "17:00", 55, 0.45, 14.5, 1],
    ],
    "Depots": [
        ["Name", "Lat", "Lon", "Open", "Close", "Loading time (min)", "Address"],
        ["York", 53.9895, -1.099, "06:00", "21:00", 10],
    ],
    "Drivers": [["Name", "Start", "End", "Max hours", "Cost per hour", "Skills", "Vehicle"]],
    "Settings": [["Setting", "Value"], ["Run time", "10s"], ["Date", None]],
    "Read me": [
        ["Replace the made-up rows with your own, then run: milkrun solve FILE.xlsx --report plan.html"],
        ["An order needs only a place: Lat and Lon, or an Address if a geocoder is set. Other cells may be empty."],
        ["Type is delivery, collection or visit. From and To are the times between which the work may start."],
        ["For more loads, add a column such as Pallets to both Orders and Vehicles."],
        ["Drivers may stay empty: each vehicle then has one. If you list them, move Cost per hour there."],
        ["With no Date in Settings, the plan is for the orders' dates, or else for tomorrow."],
        ["Any key of a request may be a heading, or a row of Settings. milkrun validate shows how each was read."],
    ],
}
_KEPT_AS_TEXT = ("Order", "Phone")  # or a spreadsheet would drop their leading zeros


def template_workbook() -> bytes:
    """The content of an xlsx file."""
    import openpyxl
    from openpyxl.styles import Font

    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    for title, rows in _SHEETS.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for heading, *cells in sheet.iter_cols() if len(rows[0]) > 1 else ():
            heading.font = Font(bold=True)
            column = sheet.column_dimensions[heading.column_letter]
            column.width = 4 + max(len(str(cell.value or "")) for cell in (heading, *cells))
            for formatted in (column, *cells) if heading.value in _KEPT_AS_TEXT else ():
                formatted.number_format = "@"
            sheet.freeze_panes = "A2"
    book.save(saved := io.BytesIO())
    return saved.getvalue()
