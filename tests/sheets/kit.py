import io

import openpyxl
import pytest

from milkrun.schema import InvalidRequest
from milkrun.sheets import Source, read_sheets
from tests.schema.kit import request, van


def reading(content, capacities=(5000,), sheet=None, encoding=None, options=None, **keys):
    fleet = request(Jobs=None, Vehicles=[van(Capacities=list(capacities))], **keys)
    content = content.encode() if isinstance(content, str) else content
    return read_sheets(Source("orders.csv", content, sheet, encoding), fleet=fleet, **options or {})


def read(content, **keys):
    return reading(content, **keys).checked()


def said(content, **keys):
    return " ".join(read(content, **keys).warnings)


def facts(request):
    return [
        (j.id_string, j.point, j.quantities, [(w.day, w.windows) for w in j.time_windows], j.service_visit_duration)
        for j in request.jobs
    ]


def one(columns, cells, **keys):
    return read(f"id;lat;lon;{columns}\nA;52;1;{cells}\n", **keys).jobs[0]


def refusal(content, **keys):
    with pytest.raises(InvalidRequest) as caught:
        read(content, **keys)
    return caught.value.message


def workbook(formats=None, merged=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell, code in (formats or {}).items():
            sheet[cell].number_format = code
        for area in merged:
            sheet.merge_cells(area)
    book.save(saved := io.BytesIO())
    return saved.getvalue()
