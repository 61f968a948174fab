"""The headers that a row could give, alone or with the rows around it."""

import re
from collections.abc import Iterator
from itertools import zip_longest

from bayescorr.inputs.files import units
from bayescorr.inputs.files.cells import folded, is_blank, is_error, text_of
from bayescorr.inputs.files.dates import looks_like_date
from bayescorr.inputs.files.grids import Grid
from bayescorr.inputs.files.numbers import DEPTHS, is_number, split_unit
from bayescorr.inputs.files.unit_parser import is_plainly_a_unit, is_unit
from bayescorr.inputs.layout import vocabulary
from bayescorr.inputs.layout.table_form import Form
from bayescorr.inputs.layout.turned_tables import grid_columns
from bayescorr.inputs.values import chloride_units


def header_candidates(grid: Grid, index: int, form: Form) -> Iterator[tuple[int, list[str]]]:
    """The row alone, with gaps filled from the row above, and joined to a row of units or sub-headers."""
    row = [text_of(cell) for cell in grid.rows[index]]
    if grid.separator == " " and any(re.search(r"[;,][^\W\d]", text) for text in row if "(" not in text):
        return  # the spaces lie within the cells
    above = [text_of(cell) for cell in grid.rows[index - 1]] if index else []
    earlier = [each for each in grid.rows[max(index - 5, 0) : index] if any(each[1:])]
    if vocabulary.rank(row[0], "age") is not None and any(
        vocabulary.rank(text_of(each[0]), "depth") is not None for each in earlier
    ):
        return  # the ages of a table with a column for each core
    yield index + 1, row
    if any(above) and not all(row) and not any(map(is_number, above)):
        row = [own or upper for own, upper in zip_longest(row, above, fillvalue="")]
        yield index + 1, row
    below = next((later for later in range(index + 1, min(index + 3, len(grid.rows))) if any(grid.rows[later])), None)
    if below is not None and not form.has_depths and (titled := _grid_under(row, grid, below)):
        yield below + 1, titled
    if below is not None and _is_units_row(grid, below):
        extras = [text_of(cell) for cell in grid.rows[below]]
        yield below + 1, [joined(own, extra) for own, extra in zip_longest(row, extras, fillvalue="")]
    if below is not None and not form.has_depths and (spread := _spread(row, list(map(text_of, grid.rows[below])))):
        yield below + 1, spread


def _grid_under(title: list[str], grid: Grid, labels: int) -> list[str] | None:
    """The header of a grid that is named above its corner, not in it."""
    filled, headers = [at for at, text in enumerate(title) if text], list(map(text_of, grid.rows[labels]))
    if len(filled) != 1 or (corner := filled[0]) >= len(headers):
        return None
    if not re.fullmatch(
        r"(?i)|[xy](?: ?[(\[]\w+[)\]])? ?[/\\] ?[xy].*|[xy](?: ?[(\[]\w+[)\]])?|rows?", headers[corner]
    ):
        return None
    headers[corner] = title[corner]
    return headers if grid_columns(grid, labels + 1, headers, corner) else None


def _spread(upper: list[str], lower: list[str]) -> list[str] | None:
    """One header over several columns, which the row below calls 1, 2, 3 or min, max, mean."""
    numbers = [text for text in lower if is_number(text)]
    parts = [at for at, text in enumerate(lower) if text in numbers or vocabulary.names_a_summary(text)]
    if numbers != [str(number + 1) for number in range(len(numbers))] or len(parts) < (3 if numbers else 2):
        return None
    if all(at < len(upper) and upper[at] for at in parts):
        return None
    headers, spanning = [], ""
    for at, (top, own) in enumerate(zip_longest(upper, lower, fillvalue="")):
        spanning = top or spanning
        headers.append(_qualified(spanning, own) if at in parts else own or top)
    return headers


def _qualified(header: str, word: str) -> str:
    """The word goes before the unit."""
    name, *unit = re.split(r"(?=[(\[])| (?=(?:in |en )?[cm]m$)", header, maxsplit=1)
    return " ".join([name.strip(), word, *unit]).strip()


def _is_sub_header(text: str) -> bool:
    return any(vocabulary.rank(text, meaning) is not None for meaning in ("depth_from", "depth_to"))


def _has_only_units_over_numbers(grid: Grid, index: int) -> bool:
    """Then even "V" and "0.1 mm" are units."""
    filled = {at: text_of(cell) for at, cell in enumerate(grid.rows[index]) if cell not in ("", "-")}
    if index + 1 == len(grid.rows) or not filled or not all(map(is_unit, filled.values())):
        return False
    below = [grid.cell(index + 1, at) for at in filled]
    return all(is_number(cell) and not split_unit(cell)[1] for cell in below) and not any(
        map(is_blank, filled.values())
    )


def _is_units_row(grid: Grid, index: int) -> bool:
    row = grid.rows[index]
    texts = [text for cell in row if (text := text_of(cell))]
    if len(texts) > 1 and set(texts) == {"-"}:
        return True
    if _has_only_units_over_numbers(grid, index):
        return True
    if any(not isinstance(cell, str) or is_number(cell) or is_error(cell) or depth_in_header(cell) for cell in row):
        return False
    texts = [text for text in texts if not is_blank(text)]  # n/a is not in years
    names = ("core", "area", "depth", "chloride", "cover", "carbonation")
    if any(
        text[0].isalpha() and vocabulary.rank(text, name) is not None and "%" not in text[:4]
        for text in texts
        for name in names
    ):
        return False  # the header itself, under a title
    known = (
        units.length_unit,
        units.time_unit,
        is_plainly_a_unit,
        chloride_units.chloride_unit,
        _is_sub_header,
        re.compile(r"(?i)yy|jj|^[(\[].*[)\]]$").search,
    )
    return any(len(text) <= 40 and test(text) for text in texts for test in known)


def joined(header: str, extra: str) -> str:
    if extra.strip("-[]() ") == "" or extra == header:
        return header
    if _is_sub_header(extra):
        return _qualified(header, extra)
    return f"{header} {extra if extra[0] in '([' else f'({extra})'}".strip()


def depth_in_header(header: str) -> str | None:
    """The depth that heads a column of a wide table, such as "0-10 mm" in "Cl 0-10 mm (% binder)"."""
    text = re.sub(r"[(\[](mm|cm|m|in|inch|inches)\.?[)\]]", r" \1", folded(header[:200]))
    text = re.sub(r"[(\[][^)\]]*[)\]]|%.*", " ", text)
    text = re.sub(
        r"^(?:(?:chlori[de]\w*?|chlorures?|cl|depth|diepte|tiefe|profondeur|at|d|z|@)[ _:=-]*)+", "", text
    ).strip()
    text = " ".join(text.replace("_mm", " mm").split())
    return text if DEPTHS.fullmatch(text) and not looks_like_date(text) else None
