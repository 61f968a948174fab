"""A `Chart`, drawn by ECharts."""

from itertools import cycle
from typing import Any

from nicegui import ui

from bayescorr.app.jobs.workspace.views import Chart, Line
from bayescorr.app.web import parts

# Okabe and Ito's palette, which colour-blind readers can tell apart. Line styles differ as well.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#332288", "#222222")
_DASHES = ("solid", (8, 3), (2, 3), (10, 3, 2, 3))
_SYMBOLS = ("circle", "rect", "triangle", "diamond")
_GREY, _RED = "#5c6670", "#D55E00"
_FIGURES = "value => value == null ? '' : Number(Number(value).toPrecision(3)).toLocaleString('en-GB')"


def chart(found: Chart, height: int = 240) -> None:
    with parts.box("chart"):
        parts.heading(found.title, 3)
        drawn = ui.echart(_options(found)).style(f"height: {height}px").props("role=img")
        drawn.props["aria-label"] = found.title


def charts(found: list[Chart], height: int = 240) -> None:
    if found:
        with parts.box("side-by-side"):
            for each in found:
                chart(each, height)


def _options(found: Chart) -> dict[str, Any]:
    looks = zip(cycle(_COLOURS), cycle(_DASHES), cycle(_SYMBOLS))
    series = [part for line, look in zip(found.lines, looks, strict=False) for part in _series(line, *look)]
    styles = {each.style for each in found.lines}
    lowest, highest = found.y_range
    x_axis = {
        "type": "value",
        "name": found.x_label,
        "nameLocation": "middle",
        "nameGap": 24,
        "splitLine": {"show": False},
    }
    x_axis |= {"axisLine": {"onZero": False}, "axisLabel": {":formatter": "value => String(value)"}}
    if "bars" in styles:
        x_axis |= {"scale": True, "minInterval": 1 if found.x_label == "Year" else 0}
    elif "marked" not in styles:
        x_axis |= {"min": "dataMin", "max": "dataMax"}
        x_axis["axisLabel"] = {":formatter": "value => String(value)", "showMinLabel": False, "showMaxLabel": False}
    return {
        "animation": False,
        "textStyle": {"fontFamily": "Roboto, sans-serif"},
        "grid": {"left": 8, "right": 16, "top": 28, "bottom": 42, "containLabel": True},
        "legend": {"type": "scroll", "bottom": 0, "data": [each.name for each in found.lines], "itemHeight": 12},
        # Drawn on the canvas, so that no name is ever read as markup.
        "tooltip": {
            "trigger": "item" if "marked" in styles else "axis",
            "renderMode": "richText",
            "confine": True,
            ":valueFormatter": _FIGURES,
            "axisPointer": {"label": {":formatter": "at => String(at.value)"}},
        },
        "xAxis": x_axis,
        "yAxis": {
            "type": "value",
            "name": found.y_label,
            "nameTextStyle": {"align": "left"},
            "min": lowest,
            "max": highest,
        },
        "series": [*series, _guides(found)],
    }


def _series(line: Line, colour: str, dashes: Any, symbol: str) -> list[dict[str, Any]]:
    own: dict[str, Any] = {
        "name": line.name,
        "color": colour,
        "data": list(map(list, zip(line.x, line.y, strict=True))),
    }
    by_style: dict[str, dict[str, Any]] = {
        "solid": {"type": "line", "symbol": "none", "lineStyle": {"type": dashes}},
        "dashed": {"type": "line", "symbol": "none", "color": _GREY, "lineStyle": {"type": "dashed"}},
        "marked": {"type": "line", "symbol": symbol, "symbolSize": 6, "lineStyle": {"width": 1}},
        "crosses": {"type": "scatter", "symbol": "emptyCircle", "symbolSize": 7, "color": _GREY},
        "bars": {"type": "bar", "barMaxWidth": 40},
    }
    own |= by_style[line.style]
    if not line.low:
        return [own]
    band = {"type": "line", "symbol": "none", "stack": "band", "lineStyle": {"opacity": 0}, "tooltip": {"show": False}}
    under = [[x, low] for x, low in zip(line.x, line.low, strict=True)]
    width = [[x, high - low] for x, low, high in zip(line.x, line.low, line.high, strict=True)]
    return [band | {"data": under}, band | {"data": width, "areaStyle": {"color": colour, "opacity": 0.16}}, own]


def _guides(found: Chart) -> dict[str, Any]:
    """Its unseen points keep each level within the axes."""
    levels = [
        {
            "yAxis": at,
            "name": name,
            "lineStyle": {"color": _RED, "type": "solid"},
            "label": {"position": "insideEndTop"},
        }
        for name, at in found.levels.items()
    ]
    marks = [
        {"xAxis": at, "name": name, "lineStyle": {"color": _GREY, "type": "dotted"}} for name, at in found.marks.items()
    ]
    start = next((x for line in found.lines for x in line.x), 0)
    return {
        "type": "scatter",
        "symbolSize": 0,
        "tooltip": {"show": False},
        "data": [[start, 1.05 * at] for at in found.levels.values()],
        "markLine": {"silent": True, "symbol": "none", "label": {"formatter": "{b}"}, "data": [*levels, *marks]},
    }
