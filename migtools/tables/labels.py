"""What an age label means, in English, Spanish, Portuguese, French or an agency's code."""

import datetime
import itertools
import re
import unicodedata
from collections import Counter
from enum import IntEnum
from typing import Any, NamedTuple

OLDEST = 130
OPEN = 999  # Where an open group ends.


class Says(IntEnum):
    """What a label says. Those up to `DATE` can stand for a group of ages."""

    GROUP = 1  # 0-4, 85+, 7 years
    BARE = 2  # 5, which may be one age or the start of a group
    OVER = 3  # over 85, which may start at 85 or 86
    REST = 4  # whatever ages the other groups leave
    DATE = 5  # what a spreadsheet made of 5-9
    TOTAL = 6
    UNKNOWN = 7
    SKIP = 8  # a median age, a sex ratio, or a label that the caller leaves out


class Label(NamedTuple):
    """A label's meaning. A group holds the ages from `age` up to, but not including, `end`."""

    says: Says
    age: int = -1
    end: int = -1


_FOOTNOTE = re.compile(r"(?:\s*(?:\(\w{1,2}\)|\[\w{1,2}\]|\s\w/|\s/\w|[*†‡¹²³⁰⁴-⁹]))+$")
_FILLER = re.compile(
    r"^[yx]\b|\b(?:years?|yrs?|anos?|ans?|old|of|age[ds]?|group|de|d|edad(?:es)?|idades?|from"
    r"|completos|cumplidos|revolus)\b"
)
_TOTAL = re.compile(
    r"(?:grand |sub ?)?tota(?:l|les|is|ux)"
    r"(?: general| geral| all| population| person[ae]?s| pessoas)?"
    r"|all (?:persons|people)|t|tot|all|tous"
    r"|tod[ao]s(?: [al]?[ao]s)?|tous les|ensemble|population totale|poblacion total|populacao total"
)
_UNKNOWN = re.compile(
    r"unk(?:nown)?|u|ns|nr|ns nr|n e|unspecified|unstated|ignorad[ao]s?|se ignora|inconnue?s?"
    r"|desconocid[ao]s?|desconhecid[ao]s?|indetermin\w+|no consta|missing"
    r"|no sabe(?: (?:/ )?no (?:responde|contesta))?|ns / n[rc]|sin|sem"
    r"|(?:not?|nao|non|sin|sem) (?:stated|known|reported|spe[cs]i\w+|especif\w+|declar\w+"
    r"|inform\w+|precis\w+|determin\w+|indi[cq]\w+|renseign\w+|dat[ao]s?)"
)
_AVERAGE = re.compile(
    r"(?:median[ae]?|mean|average|medi[ao]|promedio|moyen)(?: total)?"
    r"|.*\b(?:ratio|razon|razao|rapport)\b.*"
)
_OLDER = r"(?:\+|plus|over|older|above|more|up|upwards?|y?mas|mais|mayores|(?:en )?adelante|acima)"
_UNDER = r"(?:<|lt|under|below|(?:less|younger) than|menor(?:es)?(?: que| a)?|menos|moins)"
_TO = r"(?:-|to|t|a|al|ate|hasta)"
_AND = r"(?:and|or|&|y|o|e|ou|et)"
_PATTERNS: list[tuple[re.Pattern[str], Any]] = [
    (re.compile(pattern.replace("#", "([0-9]{1,3})")), meaning)
    for pattern, meaning in {
        rf"# {_TO} #|(?:between|entre) # {_AND} #": lambda a, b: Label(Says.GROUP, a, b + 1),
        rf"# {_AND} #": lambda a, b: Label(Says.GROUP, a, b + 1) if b == a + 1 else None,
        rf"# (?:{_TO}|and) {_UNDER} #": lambda a, b: Label(Says.GROUP, a, b),
        rf"{_UNDER} #": lambda b: Label(Says.GROUP, 0, b),
        rf"(?:<=|le|up to|hasta|ate|jusqu a) #|# {_AND} (?:under|younger|less|menos|moins)": (
            lambda b: Label(Says.GROUP, 0, b + 1)
        ),
        rf"# (?:{_AND} |- )?{_OLDER}|# -|(?:>=|ge|\+) #": lambda a: Label(Says.GROUP, a, OPEN),
        r"(?:>|gt|over|above|(?:more|older) than|mas|mais|plus|mayor(?:es)?|acima) #": (
            lambda a: Label(Says.OVER, a, OPEN)
        ),
        "#": lambda a: Label(Says.GROUP, a, a + 1),
        rf"0 {_TO} 11 (?:months|meses|mois)|{_UNDER} (?:one|un|um)": lambda: Label(
            Says.GROUP, 0, 1
        ),
        r"open|open ended(?: class)?": lambda: Label(Says.REST),
    }.items()
]
_MONTHS = (
    "jan|ene fe[bv] mar a[pbv]r ma[yi] jun|juin jul|juil aug|ago|aou se[pt] o[cu]t nov d[ei][cz]"
)


def plain(text: str) -> str:
    """`text` in lower case, without accents, and with every dash a hyphen."""
    if not text.isascii():
        text = re.sub("[‐-―−]", "-", text).replace("≥", ">=").replace("≤", "<=")
        text = "".join(
            c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
        )
    return text.casefold()


def _words(text: str) -> str:
    """The words, numbers and signs that carry a label's meaning, a space apart."""
    text = re.sub(r"(?<=\d)(?:_|--)(?=\d)", "-", plain(_FOOTNOTE.sub("", text)))
    text = " ".join(re.findall(r"[^\W\d_]+|\d+(?:[.,]\d+)*|[<>]=?|[-+&%/$€£±×°#]", text))
    text = re.sub(r"^(?:- )+(?=[a-z]|\d+ \S)|^(?:sub ?)?total (?=.*\d)", "", text)
    return " ".join(_FILLER.sub(" ", text).split())


def _date_readings(text: str) -> set[tuple[int, int]]:
    """Every group that a spreadsheet could have turned into this date."""
    text = re.sub(r"[ t]00:00(?::00)?$", "", plain(text))
    if re.fullmatch(r"[3-5][0-9]{4}", text):  # A date, shown as its count of days.
        text = str(datetime.date(1899, 12, 30) + datetime.timedelta(int(text)))
    parts = re.split(r"[-/. ]+", text.rstrip("."))
    numbers = [int(part) for part in parts if re.fullmatch("[0-9]{1,4}", part)]
    if not 2 <= len(parts) <= 3:
        return set()
    if len(numbers) == len(parts) - 1:
        months = enumerate(_MONTHS.split(), 1)
        named = [n for n, name in months for p in parts if re.fullmatch(f"(?:{name})[a-z]*", p)]
        numbers = numbers[:1] + named[:1] + numbers[1:] if named else []
    elif len(numbers) != 3:
        return set()
    if len(numbers) == 3 and numbers[0] > 31:
        numbers.reverse()
    pairs = [sorted(numbers[:2])] if numbers else []
    if len(numbers) == 3 and 1 in numbers[:2]:  # 10-14 became the first of October 2014.
        pairs.append([max(numbers[:2]), numbers[2]])
    return {(a, b % 100 + 1) for a, b in pairs if 1 <= a <= 12 and a < b % 100}


def _possible(label: Label) -> Label | None:
    if label.end >= OPEN and label.age <= OLDEST:  # Agencies write 85+ as 85-999, too.
        everyone = label == (Says.GROUP, 0, label.end)
        return Label(Says.TOTAL) if everyone else label._replace(end=OPEN)
    return label if label.says == Says.REST or label.age < label.end <= OLDEST + 1 else None


def parse(text: str) -> Label | None:
    """The meaning of one label, as far as it can be told alone.

    >>> parse("De 5 a 9 años")[1:], parse("Y_LT5")[1:], parse("Source: census")
    ((5, 10), (0, 5), None)
    """
    if len(text) > 60 or re.fullmatch(r"\W*\(\W*\d+\)|'0{3}", text):
        return None
    if whole := re.fullmatch(r"([0-9]{1,3})(?:[.,]0{1,2})?", text):
        age = int(whole[1])
        return Label(Says.BARE, age, age + 1) if age <= OLDEST else None
    if interval := re.fullmatch(r"\[(\d{1,3}), ?(\d{1,3}|inf)[)\[]", text, re.I):
        text = (
            f"{interval[1]} to under {interval[2]}" if interval[2].isdigit() else interval[1] + "+"
        )
    words = _words(text)
    for says, pattern in ((Says.TOTAL, _TOTAL), (Says.UNKNOWN, _UNKNOWN), (Says.SKIP, _AVERAGE)):
        if pattern.fullmatch(words):
            return Label(says)
    for pattern, meaning in _PATTERNS:
        if found := pattern.fullmatch(words):
            label = meaning(*(int(number) for number in found.groups() if number))
            return _possible(label) if label else None
    return Label(Says.DATE) if _date_readings(text) else None


def name(age: int, end: int) -> str:
    """A group as the book writes it: 0, 1-4 or 85+."""
    return f"{age}+" if end == OPEN else f"{age}" if end == age + 1 else f"{age}-{end - 1}"


def _undate(dates: list[str], groups: list[Label]) -> dict[str, Label]:
    """The one reading of `dates` in which each meets a group on either side, if there is one."""
    fits = []
    for reading in itertools.product(*map(_date_readings, dates)) if len(dates) <= 12 else ():
        spans = [*reading, *((group.age, group.end) for group in groups)]
        starts, ends = {a for a, _ in spans}, {b for _, b in spans}
        if groups and all((a in ends or a == min(starts)) and b in starts for a, b in reading):
            fits.append(reading)
    if len(fits) != 1:
        return {}
    return {text: Label(Says.GROUP, *span) for text, span in zip(dates, fits[0], strict=True)}


def _bare_ends(ages: list[int]) -> dict[int, int]:
    """Where groups end when only their starts are given. An irregular step is left as a gap."""
    steps = [b - a for a, b in itertools.pairwise(ages)]
    later = [step for age, step in zip(ages, steps, strict=False) if age >= 5]
    counts = Counter(later or steps or [1])
    usual = min(counts, key=lambda step: (-counts[step], step))
    ends = {age: age + min(step, usual) for age, step in zip(ages, steps, strict=False)}
    if 1 in ends and usual >= 5:
        ends[1] = min(ends[1], 5)
    return ends | {ages[-1]: ages[-1] + usual}


def settle(labels: dict[str, Label], notes: list[str]) -> dict[str, Label]:
    """Read each of a table's labels in the light of the others. Unsettled dates are left out."""
    labels = dict(labels)

    def those(*says: Says) -> dict[str, Label]:
        return {text: label for text, label in labels.items() if label.says in says}

    if dates := list(those(Says.DATE)):
        read = _undate(dates, list(those(Says.GROUP, Says.BARE, Says.OVER).values()))
        labels = {text: label for text, label in labels.items() if text not in dates} | read
        notes += [f'Read the date "{text}" as ages {name(*g[1:])}.' for text, g in read.items()]

    ranges = {t: g for t, g in those(Says.GROUP).items() if g.age + 1 < g.end < OPEN}
    starts = {g.age for g in those(Says.GROUP).values()}
    meeting = sum(g.end - 1 in starts and g.end not in starts for g in ranges.values())
    if meeting >= max(2, len(ranges) - 1):
        labels |= {t: g._replace(end=g.end - 1) for t, g in ranges.items() if g.end not in starts}
        notes.append("Each label ends on the age at which the next starts, so read 5-10 as 5-9.")

    if (bare := those(Says.BARE)) and not ranges:
        ages = sorted({g.age for g in those(Says.GROUP, Says.BARE).values()})
        ends = _bare_ends(ages)
        if not any(g.end == OPEN or g.says == Says.REST for g in labels.values()):
            ends[ages[-1]] = OPEN
            notes.append(f"Took the last age, {ages[-1]}, to be the open group {ages[-1]}+.")
        labels |= {text: g._replace(end=ends[g.age]) for text, g in bare.items()}

    closed = {g.end for g in those(Says.GROUP, Says.BARE).values() if g.end < OPEN}
    for text, label in those(Says.OVER, Says.REST).items():
        age = max(closed, default=0) if label.says == Says.REST else label.age
        age += max(closed, default=0) == age + 1
        labels[text] = Label(Says.GROUP, age, OPEN)
        notes.append(f'Read "{text}" as {age}+.')
    return labels
