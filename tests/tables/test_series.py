"""`by_age`: one population, with everybody counted once."""

import pandas as pd
import pytest

from migtools import InputError, by_age, read_table


def read(rows, header="Age,N"):
    return read_table("\n".join([header, *rows.split()]).encode())


def test_unknown_ages_are_prorated_or_dropped():
    table = read("0-4,60 5+,30 Unknown,9 Total,99")
    before = table.copy()
    assert by_age(table, "n").to_dict() == {0: 66, 5: 33}
    assert by_age(table, "N", unknown="drop").to_dict() == {0: 60, 5: 30}
    assert table.equals(before) and by_age(table, "N").index.dtype == "int64"


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("0,10 1-4,40 0-4,50 5+,7", {0: 10, 1: 40, 5: 7}),
        ("0-74,9 75-79,3 80-84,2 75+,6 85+,1", {0: 9, 75: 3, 80: 2, 85: 1}),
        ("0-74,9 75+,6 85+,1", {0: 9, 75: 6}),
        ("0-4,50 0,10 5+,7", {0: 50, 5: 7}),
        ("0-14,5 15-19,4 20-24,3 25+,2 15-17,1 18-24,6", {0: 5, 15: 4, 20: 3, 25: 2}),
        ("0-79,9 80-84,: 85+,: 80+,6", {0: 9, 80: 6}),
    ],
)
def test_overlapping_groups_are_counted_once(rows, expected):
    assert by_age(read(rows), "N").to_dict() == expected


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0-4,1 10-14,2 15+,3", "gap: nothing covers 5-9"),
        ("0,1 5,2 15,3 20,4 25,5", "gap: nothing covers 10-14"),
        ("0,1 1,2 10,3 15,4 20,5", "gap: nothing covers 5-9"),
        ("0-14,9 0-4,1 10-14,2 15+,3", "gap: nothing covers 5-9"),
        ("0-9,1 5-14,2 15+,3", "0-9 and 5-14 overlap"),
        ("0,10 1-4,40 0-4,70 5+,7", "add up to 50"),
        ("0-4,1 5-9,2 5-9,2 10+,3", "more than one row for 5-9"),
        ("0-4,1 5+,2 Unknown,...", "missing at unknown age.*unknown='drop'"),
        ("0-4,-1 5+,2 Unknown,1", "cannot be shared out"),
    ],
)
def test_ages_that_do_not_cover_everybody_once_are_refused(rows, message):
    with pytest.raises(InputError, match=message):
        by_age(read(rows), "N")


def test_several_populations_are_refused_with_a_choice_that_works():
    rows = [f"{r},{y},{a},{y % 7}" for r in "AB" for y in (2010, 2020) for a in ("0-4", "5+")]
    table = read(" ".join(rows), "Region,Year,Age,N")
    with pytest.raises(InputError, match="Choose one on 'Region' .* and 'Year'") as error:
        by_age(table, "N")
    chosen = eval(str(error.value).partition("as in ")[2].rstrip("."))
    assert by_age(chosen, "N").to_dict() == {0: 1, 5: 1}


def test_populations_with_no_group_in_common_are_not_merged():
    table = read("A,0-9,1 A,10+,2 B,0-4,3 B,5-14,4 B,15+,5", "Area,Age,N")
    with pytest.raises(InputError, match="Choose one on 'Area'"):
        by_age(table, "N")


def test_a_closed_last_group_warns():
    with pytest.warns(UserWarning, match=r"is 5-9, but the methods will take it for 5\+"):
        by_age(read("0-4,1 5-9,2"), "N")


def test_a_table_made_by_hand():
    table = pd.DataFrame({"age": [5, 0], "width": [None, 5], "value": [2, 1]})
    assert by_age(table).to_dict() == {0: 1, 5: 2}


def test_bad_arguments():
    table = read("A,0-4,1 A,5+,2", "Area,Age,N")
    for arguments, message in [
        ((table, "M"), "column is 'M'. Use one of: 'Area', 'N'"),
        ((table, "Area"), "holds text"),
        ((table, "N", "keep"), "unknown is 'keep'"),
        ((table[table["Area"] == "a"], "N"), "check the spelling"),
        ((table["N"], "N"), "must be a DataFrame"),
        ((table.assign(age=[0.5, 5]), "N"), "whole years"),
    ]:
        with pytest.raises(InputError, match=message):
            by_age(*arguments)
