"""One table, written in many ways, reads the same; and spoilt, it is never misread in silence."""

import csv
import datetime
import io
import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
import xlwt
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from migtools import InputError, by_age, read_table
from migtools.tables.series import choices

# The heading, then the first, a middle and the open group, the total and the unknown ages.
WORDINGS = [
    ("Age", "0-{b}", "{a}-{b}", "{a}+", "Total", "Unknown"),
    ("Age group", "Under {c} years", "{a} to {b} years", "{a} years and over", "All ages", "NS"),
    ("AGE", "<{c}", "{a}–{b}", "{a} and over", "Total", "Not stated"),
    ("Edad", "De 0 a {b} años", "De {a} a {b} años", "{a} y más", "Total", "No especificado"),
    ("Edad", "Menores de {c} años", "{a:02} - {b:02}", "{a} años o más", "Total", "Ignorada"),
    ("Idade", "0 a {b} anos", "{a} a {b} anos", "{a} anos ou mais", "Total", "Idade ignorada"),
    ("Âge", "Moins de {c} ans", "{a} à {b} ans", "{a} ans ou plus", "Ensemble", "Inconnu"),
    ("age", "Y_LT{c}", "Y{a}-{b}", "Y_GE{a}", "TOTAL", "UNK"),
]
MARKS = [("", "."), (",", "."), (" ", "."), ("", ","), (".", ","), (" ", ","), ("\xa0", ",")]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
REGIONS, SEXES = ["Peñón", "São Tomé, Sul", "North $1"], ["Men", "Women"]

quick = settings(phases=[Phase.generate], report_multiple_bugs=False)  # Shrinking takes minutes.


class Dialect(NamedTuple):
    seed: int
    wording: tuple[str, ...]
    case: str
    last: int
    regions: int
    largest: int
    decimals: int
    total: str
    unknown: bool
    overlap: bool
    dates: bool
    across: bool
    merged: bool
    two_rows: bool
    title: bool
    blank: bool
    footnote: bool


class Text(NamedTuple):
    separator: str
    marks: tuple[str, str]
    encoding: str
    newline: str
    quote_all: bool
    padded: bool


dialects = st.builds(
    Dialect,
    seed=st.integers(0, 999),
    wording=st.sampled_from(WORDINGS),
    case=st.sampled_from(["__str__", "upper", "lower"]),
    last=st.sampled_from([20, 65, 85, 100]),
    regions=st.integers(1, 3),
    largest=st.sampled_from([900, 90_000, 9_000_000]),
    decimals=st.sampled_from([0, 0, 1, 3]),
    total=st.sampled_from(["none", "first", "last"]),
)
texts = st.builds(
    Text,
    separator=st.sampled_from([",", ";", "\t", "aligned"]),
    marks=st.sampled_from(MARKS),
    encoding=st.sampled_from(ENCODINGS),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
)


def write(d, date=lambda a, b: {5: "5-Sep", 10: "oct-14"}[a], spoil=None):
    """The cells of a table, and each (region, sex)'s counts with its unknown ages prorated."""
    heading, first, middle, last, total, unknown = d.wording
    lower, rng = list(range(0, d.last + 1, 5)), np.random.default_rng(d.seed)
    labels = [
        (first if a == 0 else last if a == d.last else middle).format(a=a, b=a + 4, c=a + 5)
        for a in lower
    ]
    if d.dates:
        labels[1:3] = date(5, 9), date(10, 14)
    truth, blocks = {}, {}
    for region in REGIONS[: d.regions]:
        counts = rng.uniform(20, d.largest, (len(lower) + 1, 2)).round(d.decimals)
        counts[-1] *= d.unknown
        for sex, column in zip(SEXES, counts.T, strict=True):
            truth[region, sex] = pd.Series(column[:-1] * column.sum() / column[:-1].sum(), lower)
        rows = list(zip(labels, counts.tolist(), strict=False))
        if spoil == "gap":
            del rows[3]
        elif spoil == "mark":
            rows[3] = (labels[3], ["...", "..."])
        elif spoil == "twice":
            rows.insert(3, (labels[3], [7.0, 8.0]))
        elif spoil == "label":
            rows[3] = ("teenagers", rows[3][1])
        elif spoil == "cell":
            rows[3] = (labels[3], ["12O", "l5"])
        rows += [(last.format(a=d.last - 5), counts[-3:-1].sum(axis=0).tolist())] * d.overlap
        rows += [(unknown, counts[-1].tolist())] * d.unknown
        whole = [(total, counts.sum(axis=0).tolist())]
        blocks[region] = whole * (d.total == "first") + rows + whole * (d.total == "last")

    def cased(label):
        return getattr(label, d.case)() if isinstance(label, str) else label

    if d.across:
        header = [["Region", "Sex", *(cased(label) for label, _ in blocks[REGIONS[0]])]]
        header = [["", "", cased(heading)]] * d.two_rows + header
        parts = [
            [[sex, *(pair[i] for _, pair in rows)] for i, sex in enumerate(SEXES)]
            for rows in blocks.values()
        ]
    else:
        header = [["Region", cased(heading), *SEXES]]
        if d.two_rows:
            header = [["Region", cased(heading), "Population", ""], ["", "", *SEXES]]
        parts = [[[cased(label), *pair] for label, pair in rows] for rows in blocks.values()]
    cells = [["Table 3. Population, by age and sex; 2020"], []] * d.title + header
    for region, part in zip(blocks, parts, strict=True):
        cells += [["" if d.merged and i else region, *row] for i, row in enumerate(part)]
        cells += [[]] * d.blank
    cells += [["1/ Includes 1,204 people aged 0-4."], ["Source: simulated, 2021"]] * d.footnote
    return cells, truth


def as_text(cells, t, decimals):
    def shown(cell):
        if isinstance(cell, str):
            return cell
        return f"{cell:,.{decimals}f}".translate({44: t.marks[0], 46: t.marks[1]})

    rows = [[shown(cell) for cell in row] for row in cells]
    width = max(map(len, rows))
    if t.separator == "aligned":
        lines = [
            "".join(c.ljust(22) if i < 2 else c.rjust(24) for i, c in enumerate(row))
            for row in rows
        ]
        return t.newline.join(lines).encode(t.encoding)
    out, quoting = io.StringIO(), csv.QUOTE_ALL if t.quote_all else csv.QUOTE_MINIMAL
    writer = csv.writer(out, delimiter=t.separator, lineterminator=t.newline, quoting=quoting)
    writer.writerows(row + [""] * (width - len(row)) * t.padded for row in rows)
    return out.getvalue().encode(t.encoding)


def as_workbook(cells, kind):
    out = io.BytesIO()
    if kind == "xls":
        book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="D-MMM")
        sheet = book.add_sheet("Table")
        for i, row in enumerate(cells):
            for j, cell in enumerate(row):
                sheet.write(i, j, cell, *[dated] * isinstance(cell, datetime.date))
        book.save(out)
    else:
        engine = {"xlsx": "openpyxl", "ods": "odf"}[kind]
        width = max(map(len, cells))
        frame = pd.DataFrame([row + [None] * (width - len(row)) for row in cells], dtype=object)
        frame.to_excel(out, engine=engine, header=False, index=False)
    return out.getvalue()


def population(table, region, sex):
    rows = table[table["Region"] == region]
    return by_age(rows[rows["Sex"] == sex]) if "Sex" in table else by_age(rows, sex)


def assert_reads(table, truth):
    assert set(table["Region"]) == {region for region, _ in truth}
    assert ("Region" in choices(table)) == (len(truth) > 2)
    for key, expected in truth.items():
        found = population(table, *key)
        assert list(found.index) == list(expected.index)
        np.testing.assert_allclose(found, expected, rtol=1e-9)


@settings(quick, max_examples=150)
@given(dialects, texts)
def test_text_reads_the_same_in_every_dialect(d, t):
    cells, truth = write(d)
    data = as_text(cells, t, d.decimals)
    try:
        table = read_table(data)
    except InputError as error:
        # Only a file in which every number has one mark, or none, before three digits may ask.
        assert "Give decimal=" in str(error) and d.largest < 1e6
        assert d.decimals == 3 or (d.decimals == 0 and t.marks[0] in (".", ","))
        table = read_table(data, decimal=t.marks[1])
    assert_reads(table, truth)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
@settings(quick, max_examples=15)
@given(dialects)
def test_a_workbook_reads_the_same_with_true_date_cells(kind, d):
    dates = {5: datetime.date(2024, 9, 5), 10: datetime.date(2014, 10, 1)}
    cells, truth = write(d, date=lambda a, b: dates[a])
    assert_reads(read_table(as_workbook(cells, kind)), truth)


@pytest.mark.parametrize("spoil", ["gap", "mark", "twice", "label", "cell"])
@settings(quick, max_examples=30)
@given(dialects, texts)
def test_a_spoilt_table_is_refused(spoil, d, t):
    cells, truth = write(d, spoil=spoil)
    if spoil in ("gap", "mark") and d.overlap and d.last == 20:
        return  # 15+ rightly stands in for the missing 15-19.
    with pytest.raises(InputError), warnings.catch_warnings(action="error"):
        table = read_table(as_text(cells, t, d.decimals), decimal=t.marks[1])
        population(table, *next(iter(truth)))


@settings(quick, max_examples=30)
@given(dialects)
def test_a_saved_table_reads_back(d):
    cells, truth = write(d)
    table = read_table(as_text(cells, Text(";", ("", "."), "utf-8", "\n", False, True), 4))
    assert_reads(read_table(table.to_csv(index=False).encode(), decimal="."), truth)


@settings(quick, max_examples=150)
@given(dialects, texts, st.randoms(use_true_random=False))
def test_a_damaged_file_gives_a_table_or_an_input_error(d, t, random):
    data = bytearray(as_text(write(d._replace(last=20))[0], t, d.decimals))
    for _ in range(random.randint(1, 6)):
        at = random.randrange(len(data))
        data[at : at + random.choice([0, 1, 5, 60])] = random.choice(b'",;\t\n -.9x').to_bytes()
    try:
        table = read_table(data, decimal=t.marks[1])
    except InputError as error:
        assert len(str(error)) < 600
    else:
        assert table["age"].notna().any() and table.columns.is_unique
