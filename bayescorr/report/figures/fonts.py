"""Drawing users' names, in whatever script, with the fonts that this machine has."""

from functools import cache

from matplotlib import font_manager

_MAIN = "DejaVu Sans"  # it comes with Matplotlib, and lacks Chinese, Japanese and Korean
_FALLBACKS = (
    *("Microsoft YaHei", "Yu Gothic", "Meiryo", "Malgun Gothic", "SimSun", "MS Gothic"),  # Windows
    *("PingFang SC", "Hiragino Sans", "Hiragino Sans GB", "Apple SD Gothic Neo", "Arial Unicode MS"),  # macOS
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "Source Han Sans", "WenQuanYi Micro Hei", "WenQuanYi Zen Hei"),
    *("Droid Sans Fallback", "IPAGothic", "IPAexGothic"),
)


@cache
def font_families() -> list[str]:
    installed = set(font_manager.get_font_names())
    return [_MAIN, *(name for name in _FALLBACKS if name in installed)]


@cache
def _has_a_glyph(letter: str) -> bool:
    paths = (font_manager.findfont(font_manager.FontProperties(family=[name])) for name in font_families())
    return any(font_manager.get_font(path).get_char_index(ord(letter)) for path in paths)


def drawable(text: str) -> str:
    """A letter that no font has is given by its number, since boxes would make all such names look alike."""
    letters = (each if each.isascii() or _has_a_glyph(each) else f"[{ord(each):X}]" for each in text)
    # Matplotlib leaves a label that starts with "_" out of its legends.
    return ("\u200b" if text.startswith("_") else "") + "".join(letters)
