"""From a text file to rows of cells: its encoding, and what separates its columns."""

import codecs
import contextlib
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from math import isnan

from migtools._checks import InputError
from migtools.tables import labels, numbers, search
from migtools.tables.grid import tidy

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WIDE, _NARROW = re.compile(r"[^ ]+(?: [^ ]+)*"), re.compile(r'"[^"]*"|[^ ]+')
_OTHER_SCRIPT = re.compile("[¡-ÿ]{4,}")  # What Cyrillic or Chinese looks like in cp1252.
_SAMPLE = 400  # Lines from which the separator is judged.


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text, by `encoding` or a byte-order mark, or else as UTF-8 or failing that cp1252."""
    if data.startswith((b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!")):
        raise InputError("The file is a compressed archive. Unpack it, and read the table inside.")
    if data.startswith(b"%PDF"):
        raise InputError("The file is a PDF. Download the table as CSV or as a workbook instead.")
    marked = [name for mark, name in _MARKS.items() if data.startswith(mark)]
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if not marked and max(even, odd) > len(data[:2000]) / 4:
        marked = ["utf-16-be" if even > odd else "utf-16-le"]
    try:
        text = data.decode(encoding or (marked[0] if marked else "utf-8"), errors="replace")
    except (LookupError, UnicodeError):
        raise InputError(f"encoding is {encoding!r}. Use a name such as 'cp850'.") from None
    unread = text.count("\ufffd") - data.count("\ufffd".encode())
    # Text in another code page has few accents that happen to be good UTF-8.
    accents = len(text) - len(text.encode("ascii", "ignore")) if unread else 0
    if not (encoding or marked) and 2 * unread > accents:
        text = _OTHER_SCRIPT.sub("\ufffd", data.decode("cp1252", errors="replace"))
        unread = text.count("\ufffd")
        notes.append("Read the text as cp1252. If names look wrong, give its encoding.")
    if bad := re.search("[\0\ufffd]" if unread > 0 else "\0", text):
        line = text.count("\n", 0, bad.start()) + 1
        raise InputError(
            f"Line {line} has a byte that is not text in {encoding or 'the usual encodings'}. "
            "Retype that line, save the file as CSV, or name its encoding, as in encoding='cp850'."
        )
    return text


def _delimited(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    """Odd quotation marks pass within a line, but not where they would swallow the next lines."""
    latest = ""
    watched = (latest := line for line in lines)
    reader = csv.reader(watched, delimiter=separator, skipinitialspace=True, strict=True)
    start = 1
    while True:
        try:
            for row in reader:
                yield row
                start = reader.line_num + 1
            return
        except csv.Error as error:
            if reader.line_num > start or "expected after" not in str(error):
                raise InputError(
                    f"A cell on line {start} never ends. Look there for a quotation mark left open."
                ) from None
            loose = csv.reader([latest[:100_000]], delimiter=separator, skipinitialspace=True)
            yield next(loose)
            start += 1


def _spans(sample: list[str]) -> list[tuple[int, int]]:
    """Where each column starts and ends: those of the usual line, and any that few lines fill."""
    lines = [line.rstrip().expandtabs() for line in sample]
    found = [[cell.span() for cell in _WIDE.finditer(line)] for line in lines]
    pairs = zip(found, lines, strict=True)
    body = [cells for cells, line in pairs if cells[1:] and re.search(r"\d", line[cells[1][0] :])]
    counts = Counter(map(len, body))
    usual = max(counts.values(), default=0)
    width = max((n for n, times in counts.items() if times * 4 >= usual), default=1)
    full = zip(*(cells for cells in body if len(cells) == width), strict=True)
    spans = [(min(a for a, _ in column), max(b for _, b in column)) for column in full]
    for cells in (cells for cells in found if len(cells) > width > 1):
        met = [[s for s in spans if s[0] < b and a < s[1]] for a, b in cells]
        if sum(map(len, met)) == len({s for spans_met in met for s in spans_met}) >= width:
            spans = sorted(spans + [cell for cell, m in zip(cells, met, strict=True) if not m])
    return spans


def _is_number(text: str) -> bool:
    return not all(map(isnan, numbers.readings(text)))


def _placed(line: str, spans: list[tuple[int, int]]) -> list[str]:
    """A line with too few cells: some touch, or some are empty. If in doubt it is left whole."""

    def under(start: int, end: int) -> list[int]:
        return [i for i, (a, b) in enumerate(spans) if a < end and start < b]

    cells = list(_WIDE.finditer(line))
    first, *rest = list(re.finditer(r"\S+", line))[-len(spans) :]
    apart = [under(0, first.end()), *(under(*word.span()) for word in rest)]
    if apart == [[i] for i in range(len(spans))] and (cells[1:] or _is_number(rest[0][0])):
        return [line[: first.end()], *(word[0] for word in rest)]
    placed = {place[0]: cell[0] for cell in cells if (place := under(*cell.span()))}
    return [placed.get(i, "") for i in range(len(spans))] if len(placed) == len(cells) else [line]


def _aligned(lines: Iterable[str], sample: list[str]) -> Iterator[list[str]]:
    """Cells two or more spaces apart. In a line that lacks some, each goes by its position."""
    spans = _spans(sample)
    for line in lines:
        line = line.rstrip().expandtabs()
        row = _WIDE.findall(line)
        yield _placed(line, spans) if 0 < len(row) < len(spans) else row


def _words(line: str) -> list[str]:
    """A line's words, with those of an age label at its start kept together."""
    words = [word.strip('"') for word in _NARROW.findall(line.strip())]
    for size in range(min(len(words) - 1, 6), 1, -1):
        start = " ".join(words[:size])
        label = labels.parse(start) if _is_number(words[size]) else None
        if label and label.says != labels.Says.DATE and not re.match(r"total \d", start, re.I):
            return [start, *words[size:]]
    return words


def _spaced(lines: Iterable[str], sample: list[str]) -> Iterator[list[str]]:
    """Cells one space apart. Nothing shows which cell a short line lacks, so it is left whole.

    Only a header of as many words shows that the spaces do not also mark thousands.
    """
    found = [words for words in map(_words, sample) if words]
    [(width, _)] = Counter(map(len, found)).most_common(1) or [(0, 0)]
    headed = any(len(words) == width and any(map(search.names_ages, words)) for words in found)
    for line in lines:
        yield row if len(row := _words(line)) == width and headed else [line]


def _clean_share(rows: Iterator[list[str]]) -> float:
    """Of the cells that hold a digit, the share that this way of cutting leaves readable."""
    cells = []
    with contextlib.suppress(InputError):
        for row in rows:
            cells += [(tidy(cell), len(row)) for cell in row[:40]]
    good = [
        width > 1 and (_is_number(cell) or bool(labels.parse(cell)))
        for cell, width in cells[:1500]
        if re.search(r"\d", cell)
    ]
    return sum(good) / max(len(good), 1)


def rows(text: str) -> Iterator[list[str]]:
    """The cells of each line, cut in the way that leaves most numbers and ages whole."""
    if re.match(r"\ufeff?\s*(?:<[!?a-zA-Z]|[\[{]\s*[\[{\"])", text):
        raise InputError(
            "The file is a web page, XML or JSON, whatever its name says. Download the table as "
            "CSV, or open it in a spreadsheet and save it as CSV."
        )
    stream = io.StringIO(text.removeprefix("\ufeff"), newline="")
    head = list(itertools.islice(stream, _SAMPLE))
    sample = [line for line in head if len(line) < 20_000]
    lines = itertools.chain(head, stream)
    shares = {mark: _clean_share(_delimited(sample, mark)) for mark in "\t;,|"}
    shares["  "] = _clean_share(_aligned(sample, sample))
    if max(shares.values()) < 0.5:
        shares[" "] = max(_clean_share(_spaced(sample, sample)) - 0.2, 0)
    if not any(shares.values()):  # A quotation mark left open, which the real reading will name.
        shares = {mark: sum(mark in line for line in sample) for mark in "\t;,|"}
    separator = max(shares, key=shares.__getitem__)
    if separator in ("  ", " "):
        return (_aligned if separator == "  " else _spaced)(lines, sample)
    firsts = [line.split("\t")[0] for line in sample if line.strip()]
    commas = {0 if " " in first else first.count(",") for first in firsts}
    if separator == "\t" and len(commas) == 1 and min(commas) > 1:  # Codes packed in one column.
        return (row and row[0].split(",") + row[1:] for row in _delimited(lines, separator))
    return _delimited(lines, separator)
