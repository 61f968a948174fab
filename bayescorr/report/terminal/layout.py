"""Rows of words as lines of text."""

from collections.abc import Sequence


def aligned(rows: Sequence[Sequence[str]], indent: str = "") -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(indent + "   ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def shortened(lines: list[str], most: int, command: str = "check") -> list[str]:
    return (
        lines
        if len(lines) <= most
        else [*lines[:most], f"  and {len(lines) - most:,} more; `{command} --json` lists them all"]
    )
