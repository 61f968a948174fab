"""The appearance of an xls sheet."""

import io
from typing import Any

from bayescorr.inputs.files.appearance import Appearance, raised

_SUPERSCRIPT = 1


def appearance(raw: bytes, name: str) -> Appearance:
    import xlrd

    options = {"formatting_info": True, "on_demand": True, "ragged_rows": True, "ignore_workbook_corruption": True}
    with xlrd.open_workbook(file_contents=raw, logfile=io.StringIO(), **options) as book:
        sheet = book.sheet_by_name(name)
        found = Appearance(
            hidden_rows={row for row, each in sheet.rowinfo_map.items() if each.hidden},
            hidden_columns={column for column, each in sheet.colinfo_map.items() if each.hidden},
            from_1904=book.datemode == 1,
        )
        for row, cells in enumerate(sheet.get_rows()):
            for column, cell in enumerate(cells):
                place, style = (row, column), book.xf_list[cell.xf_index]
                if book.font_list[style.font_index].struck_out:
                    found.struck.add(place)
                if cell.ctype == xlrd.XL_CELL_NUMBER:
                    found.formats[place] = book.format_map[style.format_key].format_str or ""
                elif cell.ctype == xlrd.XL_CELL_ERROR:
                    found.texts[place] = xlrd.error_text_from_code[cell.value]
                elif runs := sheet.rich_text_runlist_map.get(place):
                    found.texts[place] = _with_superscripts(cell.value, runs, book.font_list)
    return found


def _with_superscripts(text: str, runs: list[tuple[int, int]], fonts: Any) -> str:
    """Each run is where a font starts."""
    ends = [*(start for start, _ in runs[1:]), len(text)]
    parts = (
        raised(text[start:end]) if fonts[font].escapement == _SUPERSCRIPT else text[start:end]
        for (start, font), end in zip(runs, ends, strict=True)
    )
    return (text[: runs[0][0]] + "".join(parts)).strip()
