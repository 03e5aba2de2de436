"""How long `read_table` takes, by the number of rows: `python tests/benchmarks/tables.py`.

Each file is simulated: a title, a header, a footnote, and for each region a total, 18 age groups
and the unknown ages. Its three columns of counts are random, so that few cells repeat, which is
the slow case. The figure is CPU time, the best of three runs (one run for a million rows).
"""

import io
import time

import numpy as np
import openpyxl

from migtools import read_table

LABELS = [f"De {age} a {age + 4} años" for age in range(0, 85, 5)] + ["85 y más", "No especificado"]


def long_rows(count):
    """`count` rows, with the ages down a column."""
    generator = np.random.default_rng(0)
    for region in range(count // 20):
        groups = generator.integers(100, 500_000, (19, 2))
        counts = np.vstack([groups.sum(axis=0), groups]).tolist()
        for label, (men, women) in zip(["Total", *LABELS], counts, strict=True):
            yield [f"Región {region}", 2020, label, men + women, men, women]


def table(count, across=False):
    if not across:
        return [["Región", "Año", "Edad", "Total", "Hombres", "Mujeres"], *long_rows(count)]
    groups = np.random.default_rng(0).integers(100, 500_000, (count, 19)).tolist()
    return [["Región", "Total", *LABELS], *([f"R {i}", sum(g), *g] for i, g in enumerate(groups))]


def as_text(rows, separator, thousands=""):
    def cell(value):
        grouped = isinstance(value, int) and value != 2020
        return f"{value:,}".replace(",", thousands) if grouped else str(value)

    lines = ["Población simulada", *(separator.join(map(cell, row)) for row in rows), "Fuente: x"]
    return "\n".join(lines).encode()


def as_workbook(rows):
    book, out = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(out)
    return out.getvalue()


def report(kind, count, data, kept):
    seconds = []
    for _ in range(1 if count >= 1_000_000 else 3):
        start = time.process_time()
        result = read_table(data)
        seconds.append(time.process_time() - start)
    assert len(result) == kept
    print(f"{kind:<34}{count:>10,} rows{len(data) / 1e6:>7.1f} MB{min(seconds):>7.2f} s")


if __name__ == "__main__":
    print(__doc__)
    for count in (10_000, 100_000, 1_000_000):
        rows = table(count)
        report("CSV", count, as_text(rows, ","), count * 19 // 20)
        report("CSV with points for thousands", count, as_text(rows, ";", "."), count * 19 // 20)
    report("xlsx", 100_000, as_workbook(table(100_000)), 95_000)
    report("CSV with 20 ages across", 100_000, as_text(table(100_000, True), ","), 1_900_000)
