"""Cover scanner exports, in which one scan is one test area and a bar recurs in each trace."""

import re
from dataclasses import replace
from pathlib import PurePath
from statistics import fmean, median

from bayescorr._support.errors import InputError
from bayescorr.inputs.files.cells import folded, text_of
from bayescorr.inputs.files.numbers import is_number, split_unit
from bayescorr.inputs.layout.vocabulary import header_words
from bayescorr.inputs.values.records import Reading
from bayescorr.inputs.values.rows import Rows
from bayescorr.inputs.values.table import Table

_SAME_BAR = 0.025  # m
_LONGEST_SCAN = 100.0  # m
_POOR = 20.0  # % quality. An assumption, as is the next
_FEW = 0.5  # of the traces in which a scan's clearest bar is seen
_QUALITY = re.compile(r"(?:signal )?(?:quality|kwaliteit|qualitat|qualite|confidence)")
_BAR = re.compile(r"|re-?bars?|bars?|staaf|wapening|stab|bewehrung|barre|armature")
_NO_BAR = re.compile(r"mesh|net|gaas|matte|gitter|treillis|unknown|none|noise|pipe|duct|cable|other")
_SCAN_TITLE = re.compile(r"(?i)^file ?: ?\[? ?(?:.*[\\/])?([^\\/\]]+?) ?\]?$")


def is_scan(table: Table) -> bool:
    layout = table.layout
    types = {folded(text_of(table.cell(row, layout.columns.get("type")))) for row in table.body}
    titled = any(_SCAN_TITLE.match(title) and "scan" in title.lower() for title in layout.titles)
    return "trace" in layout.columns or titled or bool(types & {"rebar", "mesh"})


def bars_of(table: Table, rows: Rows) -> list[Reading]:
    """One reading for each bar: the mean over its traces."""
    columns, names = table.layout.columns, _scan_names(table)
    bars: dict[str, list[dict[object, Reading]]] = {}
    poor = _poor_rows(table, rows.readings)
    for reading in rows.readings:
        row = reading.row - 1
        label = text_of(table.cell(row, columns.get("type")))
        if _NO_BAR.fullmatch(folded(label)):
            rows.skip(row, f'"{label}" is no bar')
            continue
        if not _BAR.fullmatch(folded(label)):
            place = table.layout.cell_place(row, columns["type"])
            raise InputError(f'{place}: it is not clear whether "{label}" is a bar. Write Rebar or Mesh.', place)
        if row in poor:
            _set_aside(table, rows, reading, f"has a quality of only {poor[row]:g}")
            continue
        if "trace" in columns and reading.x and abs(reading.x) > _LONGEST_SCAN and table.units.get("x") == "m":
            raise InputError(
                f"{table.layout.cell_place(row, columns['x'])}: {reading.x:g} m is too far for a position in a scan. "
                "Put its unit in the header, or set x_unit in [[data]].",
                table.layout.cell_place(row, columns["x"]),
            )
        area, trace = reading.area or names[row], table.cell(row, columns.get("trace"))
        found = bars.setdefault(area, [])
        near = (
            []
            if trace == "" or reading.x is None
            else [bar for bar in found if trace not in bar and _gap(bar, reading) <= _SAME_BAR]
        )
        if near:
            min(near, key=lambda bar: _gap(bar, reading))[trace] = reading
        else:
            found.append({trace: reading})
    table.units.pop("x", None)
    table.notes.append(
        "A scan is one test area. Its x is the position in the scan, used only to find each bar again in other traces."
    )
    readings = []
    for area, found in bars.items():
        most = max(map(len, found))
        for bar in found:
            if len(bar) >= _FEW * most:
                readings.append(_mean(list(bar.values()), area))
                continue
            for hit in bar.values():
                _set_aside(table, rows, hit, f"is seen in only {len(bar)} of {most} traces")
    return readings


def _set_aside(table: Table, rows: Rows, hit: Reading, why: str) -> None:
    rows.skip(hit.row - 1, f"the hit at {hit.value:g} mm {why}")
    table.warn(
        "hits of poor quality, or seen in few traces, are set aside. Check that none is a real bar: `check` lists them."
    )


def _poor_rows(table: Table, hits: list[Reading]) -> dict[int, float]:
    """With their quality. One that is not in per cent is taken as a share of the usual."""
    headers = table.layout.headers
    column = next((at for at, header in enumerate(headers) if _QUALITY.fullmatch(header_words(header))), None)
    cells = {hit.row - 1: table.cell(hit.row - 1, column) for hit in hits}
    qualities = {
        row: table.numbers.number(split_unit(cell)[0].lstrip("<>= "), inches=True)
        for row, cell in cells.items()
        if is_number(cell)
    }
    if column is None or not qualities:
        return {}
    in_per_cent = "%" in headers[column] and max(qualities.values()) > 1
    least = _POOR if in_per_cent else _POOR / 100 * median(qualities.values())
    return {row: quality for row, quality in qualities.items() if quality < least}


def _gap(bar: dict[object, Reading], reading: Reading) -> float:
    """From its latest hit, so that a skew bar is followed."""
    last = next(reversed(bar.values()))
    return abs(last.x - reading.x) if last.x is not None and reading.x is not None else float("inf")


def _mean(traces: list[Reading], area: str) -> Reading:
    exact = [reading for reading in traces if reading.bound is None] or traces[:1]
    return replace(exact[0], value=fmean(reading.value for reading in exact), area=area, x=None, y=None)


def _scan_names(table: Table) -> list[str]:
    """The test area of each row. An export may hold several scans, each under a title of its own."""
    names, file, count = [], PurePath(table.entry.file).name, 0
    name = file
    for row in table.layout.grid.rows:
        if row and (title := _SCAN_TITLE.match(text_of(row[0])[:300])):
            count += 1
            name = f"{title[1]} (scan {count} of {file})"
        names.append(name)
    return names
