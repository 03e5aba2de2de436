"""Layouts after the habits of statistical offices, all with the same invented numbers."""

import pytest

from migtools import InputError, by_age, read_table
from migtools.tables.series import choices

# The file, the rows to choose, and the column in which they hold 100, 200 and 300.
LAYOUTS = {
    "no header": ("0-4,100\n5-9,200\n10+,300", {}, "value"),
    "oldest first": ("Age,N\n10+,300\n5-9,200\n0-4,100", {}, "N"),
    "separator line": ("sep=;\nAge;N\n0-4;100\n5-9;200\n10+;300", {}, "N"),
    "protected labels": ('Age,N\n="0-4",100\n\'5-9,200\n10+,300', {}, "N"),
    "flags": ("Age,N\n0-4 (a),100 p\n5-9 1/,200 2/\n10+²,300¹", {}, "N"),
    "numbered footnotes": ("Age,N\n0-4,100\n5-9,200\n10+,300\n\n1,Provisional\n2,Revised", {}, "N"),
    "numbers in the title": ("Year,2020\nUnit,1000\n\nAge,N\n0-4,100\n5-9,200\n10+,300", {}, "N"),
    "numbered columns": ("Age,M,F\n1,2,3\n0-4,100,9\n5-9,200,9\n10+,300,9", {}, "M"),
    "total coded 999": ("AGE,N\n0,100\n5,200\n10,300\n999,600", {}, "N"),
    "summary rows": ("Age,N\n0-4,100\n5-9,200\n10+,300\nMedian age,9.9\nSex ratio,97", {}, "N"),
    "margins of error": ("Age,N,E\n0-4,100,±12\n5-9,200,±13\n10+,300,±14", {}, "N"),
    "codes beside labels": ("Age,Age code,N\n<5,1,100\n5-9,5-9,200\n10+,10+,300", {}, "N"),
    "a ratio's total": ("Age,N,Sex ratio\nTotal,600,99\n0-4,100,9\n5-9,200,8\n10+,300,7", {}, "N"),
    "years under sexes": (
        "Age,Men,,Women,\n,2010,2020,2010,2020\n0-4,1,2,3,100\n5-9,4,5,6,200\n10+,7,8,9,300",
        {},
        "Women 2020",
    ),
    "headed blocks": (
        "Men\nAge,N\n0-4,1\n5-9,2\n10+,3\n\nWomen\nAge,N\n0-4,100\n5-9,200\n10+,300",
        {"section": "Women"},
        "N",
    ),
    "blocks headed by totals": (
        "Edad,1990\nHombres,60\n0-4,10\n5-9,20\n10+,30\nMujeres,600\n0-4,100\n5-9,200\n10+,300",
        {"section": "Mujeres"},
        "1990",
    ),
    "packed codes": (
        "unit,age,geo\\TIME\t2020 \n"
        + "".join(
            f"NR,{age},{geo}\t{n + i} e\n"
            for age, n in [("Y5-9", 200), ("Y_GE10", 300), ("Y_LT5", 100)]
            for i, geo in enumerate(["AT", "BE"])
        ),
        {"geo\\TIME": "AT"},
        "2020",
    ),
    "codes with zeros": (
        "Code,Age,N\n01,0-4,100\n01,5-9,200\n01,10+,300\n02,0-4,1\n02,5-9,2\n02,10+,3",
        {"Code": "01"},
        "N",
    ),
    "ages among words, down": (
        "Series,2020\n"
        + "".join(
            f'"Ages {age}, {sex}",{n + i}\n'
            for age, n in [("00-04", 100), ("05-09", 200), ("10 and above", 300)]
            for i, sex in enumerate(["female", "male"])
        ),
        {"section": "female"},
        "2020",
    ),
    "ages among words, across": (
        "Area,Men_0_4,Men_5_9,Men_10+,Women_0_4,Women_5_9,Women_10+,Total Women\n"
        "A,1,2,3,100,200,300,600",
        {"section": "Women"},
        "value",
    ),
    "years and sexes over ages": (
        ";2010;;;;;;2020;;;;;\n;M;;;F;;;M;;;F;;\nArea" + ";0-4;5-9;10+" * 4 + "\n"
        "A;1;2;3;4;5;6;100;200;300;7;8;9",
        {"section": "2020 M"},
        "value",
    ),
    "years under ages": (
        ";Total;;0-4;;5-9;;10+;\nArea" + ";2021;2020" * 4 + "\nA;6;600;1;100;2;200;3;300",
        {"section": "2020"},
        "value",
    ),
    "units under ages": ("Area,0-4,5-9,10+\n,no.,no.,no.\nA,100,200,300", {}, "value"),
    "a rule under ages": ("Area,0-4,5-9,10+\n,-,-,-\nA,100,200,300", {}, "value"),
    "a heading over small counts": (
        ",Age\nArea,0-4,5-9,10+\nA,100,200,300\nB,7,8,9\nC,4,5,6",
        {"Area": "A"},
        "value",
    ),
    "dot leaders": (
        "Age                N\n--------------   ---\nUnder 5.......   100\n"
        "5 to 9........   200\n10 and over...   300",
        {},
        "N",
    ),
    "columns that touch": (
        "Age      M     F\n0-4      1   100\n5-9 123456   200\n10+      3   300",
        {},
        "F",
    ),
    "a hole in a column": (
        "Age    M     F\n0-4    1   100\n5-9        200\n10+    3   300",
        {},
        "F",
    ),
    "single spaces, short labels": ("Age M F\n0-4 100 1100\n5-9 200 1\n10+ 300 9", {}, "M"),
    "single spaces": ("Edad H M\n0 a 4 100 7\n5 a 9 200 8\n10 y más 300 9", {}, "H"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_reads(layout):
    text, chosen, column = LAYOUTS[layout]
    table = read_table(text.encode())
    assert choices(table) == list(chosen)
    for key, value in chosen.items():
        table = table[table[key] == value]
    assert by_age(table, column).to_dict() == {0: 100, 5: 200, 10: 300}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Age,N,Age,N\n0-4,1,10-14,3\n5-9,2,15+,4", "two ages.*second panel"),
        ("Age,2010\n0-4,1\n5+,2\n\nAge,2020\n0-4,3\n5+,4", 'B5 holds "2020".*second table'),
        (
            "Area,0,1,2,3,4,5,6,7\nA" + ",500" * 8 + "\nArea,8,9,10,11,12,13,14,15\nB" + ",600" * 8,
            'B3 holds "8".*second table',
        ),
        ("Age,N\n0-4,1,100\n5+,2,200", 'C2 holds "100".*no heading'),
        ("Area,0-4,5+\nA,1,100,200", 'D2 holds "200".*no heading'),
        ("Age Men Women\n0-4 1 200 1 100\n5-9 1 300 1 250\n10+ 1 900 1 950", "no ages|not divided"),
        ("Age Men\n0-4 1 200\n5-9 1 300\n10+ 900", "no ages|not divided"),
        ("Age,M,F\n0-4,1,2\n5-9;3;4\n10-14,5,6\n15+,7,8", "A3.*not divided"),
        ('Age,N\n0-4,"100\n5-9,200\n10+,300', "line 2 never ends"),
        ("Age,N\nInfants,2020\n1-4,8000\n5+,9000", 'A2 holds "Infants"'),
        ("Area,Infants,1-4,5-9,10+\nA,100,200,300,400", 'B1 holds "Infants"'),
        ("Age,N\n0,100\n5,200\n10,300\n999,50", 'A5 holds "999"'),
        ("Trip,N\n0-2 days,1\n3-5 days,2\n6+ days,3", "no ages"),
        ("Region,Births\nNorth,200\nSouth,300", "no ages.*ages="),
        ("Area,0-4,5+", "no numbers below"),
    ],
)
@pytest.mark.parametrize("check_totals", [True, False])
def test_a_layout_that_could_be_misread_is_refused(text, message, check_totals):
    with pytest.raises(InputError, match=message):
        read_table(text.encode(), check_totals=check_totals)


def test_the_column_of_ages_can_be_named():
    table = read_table(b"Alter;N\n0;100\n5;200\n10;300", ages="alter")
    assert by_age(table, "N").to_dict() == {0: 100, 5: 200, 10: 300}


def test_notes_tell_of_units_and_of_a_late_start():
    notes = read_table(b"People (thousands)\nAge,N\n5-9,1\n10+,2").attrs["notes"]
    assert notes[0].startswith("Did not scale") and "The ages start at 5, not at 0." in notes
