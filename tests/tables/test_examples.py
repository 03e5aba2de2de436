"""The example files are what their script makes, and read as the simulation that made them."""

import runpy

import numpy as np
import pytest

from migtools import ages, by_age, read_table
from migtools._files import DATA

EXAMPLES = DATA / "examples"


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(str(EXAMPLES / "make.py"))


def test_the_files_are_up_to_date(script):
    for name, content in script["FILES"].items():
        assert (EXAMPLES / name).read_bytes() == content(), name


def test_the_census_reads_as_it_was_counted(script):
    table = read_table(EXAMPLES / "census.csv")
    counted = script["census"]("Hombres", 2015)["Coast"].drop(-1)
    found = by_age(table[table["Región"] == "Costa"], "2015 Hombres", unknown="drop")
    assert found.to_dict() == ages.regroup(counted, range(0, 90, 5)).to_dict()


def test_single_ages_add_up_to_the_census():
    table = read_table(EXAMPLES / "census.csv")
    single = by_age(read_table(EXAMPLES / "single_ages.txt"), "Mujeres")
    grouped = by_age(table[table["Región"] == "País"], "2020 Mujeres")
    np.testing.assert_allclose(ages.regroup(single, grouped.index), grouped)


def test_the_register_holds_four_fifths_of_the_deaths(script):
    table = read_table(EXAMPLES / "deaths.csv", marks={"-": 0})
    found = by_age(table[(table["Región"] == "Capital") & (table["Sexo"] == "Mujeres")])
    true = ages.regroup(script["WOMEN"].deaths(20, 30)["Capital"], found.index)
    np.testing.assert_allclose(found, 0.8 * true, atol=0.5)
