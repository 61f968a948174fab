"""How results look in a notebook."""

from collections.abc import Iterable, Sequence
from html import escape


def html_table(title: str, rows: Sequence[Sequence[object]], notes: Iterable[str] = ()) -> str:
    """The first row is the header. Notebooks would typeset text between dollar signs, unless told not to."""
    lines = [
        "<tr>" + "".join(f'<{tag} style="text-align:left">{escape(str(cell))}</{tag}>' for cell in row) + "</tr>"
        for tag, row in zip(["th", *["td"] * len(rows)], rows, strict=False)
    ]
    below = "".join(f"<p>{escape(note)}</p>" for note in notes)
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(title)}</b><table>{"".join(lines)}</table>{below}</div>'
    )
