"""Advice that names a flag or a key, in the words of the page's fields."""

import re

_ADVICE = {
    r"Give --chloride-unit, or unit in \[\[data\]\]": "Choose its Unit under Data",
    r"give --age YEARS, or set age in \[\[data\]\]": "or give the date or the age under Data",
    r"give --age\.": "give the age under Data.",
    r"Add built = YEAR to the model file, or use --set built=YEAR": "Fill in Built",
    r" under \[concrete\]( in the model file)?, or with --set concrete\.\w+=\.\.\.": ".",
    r"\bbinder_content\b": "the binder content",
    r"--binder, or binder under \[concrete\]": "choose one",
    r"[Uu]se --set horizon=(\d+)": r"Set Years to forecast to \1",
    r"Run `update` again with more --draws": "Run it longer",
    r" --force forecasts with it regardless\.": "",
    r"add \[height\] to the model, with range = \[LOWEST, HIGHEST\] in m": "fill in the Heights to forecast",
    r"Rename the column, or name it in \[\[data\]\]: columns = \{.*?\}": "Check its Kind, or choose it under Columns",
    r"in \[\[data\]\]: columns = \{.*?\}": "under Columns",
}


def in_the_pages_words(text: str) -> str:
    for pattern, words in _ADVICE.items():
        text = re.sub(pattern, words, text)
    return text
