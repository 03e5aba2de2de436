"""What a cell's text is worth with a decimal point, and with a decimal comma."""

import re
from math import nan


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:(?:{thousands}\d{{3}})+|(?:[ '’]\d{{3}})+)"
    lakhs = rf"[1-9]\d?(?:{thousands}\d\d)+{thousands}\d{{3}}"
    digits = rf"(?:(?:\d+|{grouped}|{lakhs})(?:{decimal}\d+)?|{decimal}\d+)"
    return re.compile(rf"[-+]?{digits}(?:[eE][-+]?\d\d?)?", re.ASCII)


_POINT, _COMMA = _pattern(r"\.", ","), _pattern(",", r"\.")
_TO_POINT = str.maketrans("", "", ", '’")
_TO_COMMA = str.maketrans(",", ".", ". '’")
_NUMERAL = re.compile(
    r"([-+−–]?) ?([\d.,][\d.,'’ eE+-]*?)"
    r"(?: ?[*†¹²³⁰⁴-⁹]+| [bdeprsu]{1,3}| ?\([a-z]\)| ?\[[a-z]\]| \w/)?"
)
_MARK = re.compile(
    r"[-.…:*?_–—−]{1,4}(?: [a-z]{1,2})?|\(?[xcsz]\)?|\[[a-z]\]|n[./]? ?[ad]\.?|s[./]d\.?"
    r"|not a(?:pplic|vail)able|suppressed|unreliable|confidential|no disponible"
    r"|nan|null|none|#[\w/¡¿]+[!?]?",
    re.I,
)


def readings(text: str) -> tuple[float, float]:
    """The number with a decimal point and with a decimal comma: NaN where it cannot be so read.

    A flag after the number, as in "512 p" or "512*", is passed over.

    >>> readings("1.234"), readings("1.234,5"), readings("1 234")
    ((1.234, 1234.0), (nan, 1234.5), (1234.0, 1234.0))
    """
    if text.isdigit() and text.isascii():
        return (float(text), float(text)) if len(text) < 16 else (nan, nan)
    point, comma = _POINT.fullmatch(text), _COMMA.fullmatch(text)
    if not (point or comma):
        if len(text) > 40 or not (found := _NUMERAL.fullmatch(text)):
            return nan, nan
        text = found[2] if found[1] in ("", "+") else f"-{found[2]}"
        point, comma = _POINT.fullmatch(text), _COMMA.fullmatch(text)
    return (
        float(text.translate(_TO_POINT)) if point and len(text) <= 40 else nan,
        float(text.translate(_TO_COMMA)) if comma and len(text) <= 40 else nan,
    )


def is_mark(text: str) -> bool:
    """Whether `text` stands in for a number that is not there.

    >>> is_mark("..."), is_mark("n.d."), is_mark("0")
    (True, True, False)
    """
    return bool(_MARK.fullmatch(text))
