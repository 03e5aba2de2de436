"""Every row of the ledger is backed by a notebook cell or a named test."""

import ast
import functools
import json
import re

import pytest

from migtools._book.reports import STATUSES, counts
from migtools._files import COURSE
from migtools.teaching.published import PUBLISHED, SOURCES, errata, ledger

ROWS = list(ledger().itertuples(index=False))


@functools.cache
def cells(notebook):
    path = COURSE / "notebooks" / f"{notebook}.ipynb"
    return json.loads(path.read_text(encoding="utf-8"))["cells"]


def strings(node):
    return [n.value for n in ast.walk(node) if isinstance(n, ast.Constant)]


def calls(tree, *names):
    found = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    return [call for call in found if ast.unparse(call.func) in names]


@functools.cache
def backed_by_cells(notebook):
    """What a cell declares in its metadata, or names in a cell that calls check or verdict."""
    backed = set()
    for cell in cells(notebook):
        source, *items = cell["metadata"].get("ledger", [None])
        backed |= {(source, item) for item in items}
        if cell["cell_type"] == "code":
            tree = ast.parse("".join(cell["source"]))
            for call in calls(tree, "check", "verdict"):
                named = call.args[1] if isinstance(call.args[1], ast.Constant) else tree
                backed |= {(call.args[0].value, item) for item in strings(named)}
    return backed


@functools.cache
def backed_by_tests():
    trees = (ast.parse(p.read_text(encoding="utf-8")) for p in COURSE.glob("tests/**/test_*.py"))
    marks = [strings(call) for tree in trees for call in calls(tree, "pytest.mark.ledger")]
    return {(source, item) for source, *items in marks for item in items}


def problem(row):
    numbered = re.fullmatch(r"equation (\w+)", row.item)
    text = "".join(line for cell in cells(row.notebook) for line in cell["source"])
    if numbered and rf"\tag{{{numbered[1]}}}" not in text:
        return "is not shown under its number"
    if numbered and row.status == "definition":
        return None
    if (row.source, row.item) not in backed_by_cells(row.notebook) | backed_by_tests():
        return "has no cell or test"


def test_every_row_is_backed():
    assert {(row.source, row.item): problem(row) for row in ROWS if problem(row)} == {}


@pytest.mark.parametrize("item", ["equation 99", "equation 1", "table 2", "claim: nothing"])
def test_an_unbacked_row_is_caught(item):
    assert problem(ROWS[0]._replace(item=item, status="reproduced"))


def test_rows_are_well_formed():
    assert not ledger().duplicated(["source", "item"]).any()
    for row in ROWS:
        assert row.source in SOURCES and row.status in STATUSES and row.note, row


def test_tests_and_errata_name_rows_that_exist():
    status = {(row.source, row.item): row.status for row in ROWS}
    corrected = set(errata()[["source", "item"]].itertuples(index=False, name=None))
    assert (backed_by_tests() | corrected) - set(status) == set()
    assert {key for key in status if status[key] == "corrected"} - corrected == set()
    assert {key for key in corrected if status[key] not in ("corrected", "differs")} == set()
    assert (errata()["evidence"] != "").all()


def test_every_stored_table_has_a_row():
    stored = {(p.parent.name, p.stem.replace("_", " ")) for p in PUBLISHED.glob("*/table_*.csv")}
    assert stored and stored <= {(row.source, row.item) for row in ROWS}


@pytest.mark.parametrize(
    "source, last",
    [("hamilton", 57), ("zachariah", 2), ("prieto", 6), ("rogers_castro", 8), ("hill_queiroz", 10)],
)
def test_no_numbered_equation_is_left_out(source, last):
    items = {row.item for row in ROWS if row.source == source}
    assert {f"equation {n}" for n in range(1, last + 1)} <= items


def test_the_readme_gives_todays_counts(root):
    assert counts() in (root / "README.md").read_text(encoding="utf-8")
