"""Small pieces of the sentences that users read."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Sequence[str], most: int = 5) -> str:
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


def ranges(numbers: Iterable[int]) -> str:
    """Rising whole numbers as "1–4, 9"."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return listed([str(first) if first == last else f"{first}–{last}" for first, last in runs])


def figures(value: float, count: int = 3) -> str:
    """Rounded to so many significant figures, and written out as an engineer would: 120 and 0.00034."""
    if not math.isfinite(value) or (value and not 1e-6 <= abs(value) < 1e12):
        return f"{value:.{count}g}"
    return format(Decimal(f"{value:.{count}g}"), ",f" if abs(value) >= 10_000 else "f")


def mean_and_sd(mean: float, sd: float) -> tuple[str, str]:
    """A mean that is nothing beside its sd is 0, not the rounding error of a sum."""
    return figures(0 if abs(mean) < sd / 1000 else mean), figures(sd, 2)


def percent(share: float) -> str:
    """Never 0 or 100 % unless it is that."""
    if 0 < share < 0.001 or 0.99 < share < 1:
        return "under 0.1 %" if share < 0.5 else "over 99 %"
    return f"{100 * share:.{1 if 0 < share < 0.0995 else 0}f} %"


def chance(probability: float) -> str:
    """A percentage or, where that would be too small to read, as "1 in 3,000"."""
    if not 0 < probability < 0.01:
        return percent(probability)
    return "under 1 in a billion" if probability < 1e-9 else f"1 in {float(f'{1 / probability:.2g}'):,.0f}"


def in_a_sentence(items: Sequence[str]) -> str:
    """As "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def capital(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the other letters alone."""
    return text[:1].upper() + text[1:]


def filled(rows: list[list[str]]) -> list[list[str]]:
    """A table without the columns that are empty. A header alone is no table."""
    kept = [at for at in range(len(rows[0])) if any(row[at] for row in rows[1:])]
    return [[row[at] for at in kept] for row in rows] if kept else []
