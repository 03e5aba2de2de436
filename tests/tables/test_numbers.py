"""Decimal marks, missing values and totals."""

import pytest

from migtools import InputError, by_age, read_table


def table(*cells, total=None, **options):
    rows = [f"{age};{cell}" for age, cell in zip(["0-4", "5-9", "10+"], cells, strict=True)]
    rows += [f"Total;{total}"] * (total is not None)
    return read_table("\n".join(["Age;N", *rows]).encode(), **options)


def values(*cells, **options):
    return by_age(table(*cells, **options), "N").tolist()


@pytest.mark.parametrize(("cell", "sign"), [("1.234", "point"), ("1,234", "comma")])
def test_an_ambiguous_number_names_its_cell_and_the_argument(cell, sign):
    with pytest.raises(InputError, match=f'B3 holds "{cell}".*{sign} means.*decimal='):
        table("987", cell, "12")
    assert values("987", cell, "12", decimal=cell[1]) == [987, 1.234, 12]
    assert values("987", cell, "12", decimal=".,".replace(cell[1], "")) == [987, 1234, 12]


@pytest.mark.parametrize(
    ("other", "expected"),
    [("1.000.000", 1234), ("5,5", 1234), ("0.125", 1.234), ("12.5", 1.234), ("1234.567", 1.234)],
)
def test_another_cell_settles_it(other, expected):
    assert values("1.234", other, "7")[0] == expected


def test_a_total_settles_it_only_if_one_reading_fails():
    assert values("1.234", "700", "66", total="2.000") == [1234, 700, 66]
    assert values("1.234", "700", "66", total="767.234") == [1.234, 700, 66]
    with pytest.raises(InputError, match="decimal="):
        table("1.000", "2.000", "3.000", total="6.000")


def test_marks_that_contradict_are_refused():
    with pytest.raises(InputError, match="both a decimal point and a decimal comma"):
        table("1,5", "2.5", "3")
    with pytest.raises(InputError, match="B2.*does not fit decimal='.'"):
        table("1,5", "2", "3", decimal=".")


def test_signs_and_other_ways_to_write_a_number():
    assert values("−1 200", "- 40", "+1e3") == [-1200, -40, 1000]
    assert values("12,34,567", "1'234", "1\u202f234.5") == [1234567, 1234, 1234.5]


@pytest.mark.parametrize(
    "mark", ["...", "…", "-", ":", "n.d.", "X", "#DIV/0!", "Suppressed", "NaN"]
)
def test_a_mark_is_named_and_never_read_as_zero(mark):
    read = table("1", mark, "3")
    assert read["N"].isna().tolist() == [False, True, False]
    with pytest.raises(InputError, match="missing at age 5-9") as error:
        by_age(read, "N")
    assert f'"{mark}"' in str(error.value)
    assert values("1", mark, "3", marks={mark: 0}) == [1, 0, 3]


def test_an_empty_cell_is_not_zero():
    with pytest.raises(InputError, match="age 5-9, where the file has an empty cell"):
        values("1", "", "3")


@pytest.mark.parametrize("cell", ["about 40", "inf", "(300)", "<5", "1 23", "12O"])
def test_text_among_numbers_is_named(cell):
    with pytest.raises(InputError, match="Cell B3 holds"):
        values("100", cell, "300")


def test_a_total_that_does_not_add_up_is_refused_or_noted():
    with pytest.raises(InputError, match='B5 holds "650".*add up to 600.*check_totals=False'):
        table("100", "200", "300", total="650")
    read = table("100", "200", "300", total="650", check_totals=False)
    assert by_age(read, "N").sum() == 600 and "Totals that differ: 1." in read.attrs["notes"]


def test_a_total_may_be_off_by_rounding_and_no_more():
    notes = table("101", "201", "301", total="604").attrs["notes"]
    assert "Sums that agree only to within rounding: 1." in notes
    for cells, total in [(("101", "201", "301"), "606"), (("10.1", "20.1", "30.1"), "60.6")]:
        with pytest.raises(InputError, match="add up to"):
            table(*cells, total=total)
