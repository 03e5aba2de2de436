import datetime

import numpy as np
import pandas as pd
import pytest

from migtools import InputError, ages, datasets, simulate
from migtools.growth_balance import balance, deaths_from_census


def test_one_point_by_hand():
    def by_age(*values):
        return pd.Series(values, range(45, 70, 5))

    first, second = by_age(90, 70, 50, 60, 100), by_age(95, 90, 80, 72, 178)
    result = balance(first, second, by_age(1, 2, 3, 4, 20), 10, migrants=by_age(9, 9, 9, -5, 1))
    growth = np.log(250 / 160) / 10
    expected = [0.06, growth, 0.012, -0.002, 0.058 - growth]
    assert result.points.loc[60].tolist() == pytest.approx(expected)
    assert result.points.index.tolist() == [50, 55, 60]
    assert result.groups.loc[60, "death"] == pytest.approx(4 / 10 / np.sqrt(60 * 72))
    assert result.groups["share"].sum() == pytest.approx(1)


@pytest.mark.parametrize("bounds", [range(86), range(89), [0, 1, *range(5, 90, 5)]])
def test_narrow_groups_are_added_up(counts, bounds):
    land = simulate.country(ages=bounds)
    narrow = {"first": land.population(0).sum(axis=1), "deaths": land.deaths().sum(axis=1)}
    pd.testing.assert_frame_equal(balance(**counts | narrow).points, balance(**counts).points)


def test_ages_need_not_start_at_zero(counts):
    adults = {name: counts[name].loc[10:] for name in ("first", "second", "deaths")}
    for migration in (None, "standard"):
        whole, part = (balance(**c).fit(migration=migration) for c in (counts, counts | adults))
        assert part.slope == pytest.approx(whole.slope)


@pytest.mark.parametrize("dtype", ["int32", "uint32", "Int64", "object"])
def test_any_numeric_type_gives_the_same(counts, dtype):
    whole = {name: counts[name].round() for name in ("first", "second", "deaths")}
    typed = {name: values.astype(dtype) for name, values in whole.items()}
    assert balance(**typed, years=10).fit().line == balance(**whole, years=10).fit().line


def test_an_empty_single_year_and_a_group_without_deaths_are_allowed(counts):
    single = simulate.country(ages=range(89)).population(0).sum(axis=1)
    single[88], counts["deaths"][10] = 0, 0
    assert balance(**counts | {"first": single}).groups.loc[10, "death"] == 0


def test_the_callers_data_and_the_balance_are_independent(counts):
    before = counts["first"].copy()
    result = balance(**counts)
    line = result.fit().line
    pd.testing.assert_series_equal(counts["first"], before)
    counts["deaths"].iloc[:] = 1.0
    points = result.points
    points.iloc[:, :] = 0.0
    assert result.fit().line == line


@pytest.mark.parametrize("kind", [str, datetime.date.fromisoformat, pd.Timestamp, np.datetime64])
def test_the_interval_from_two_dates(counts, kind):
    dates = kind("1990-03-12"), kind("2000-02-14")
    assert balance(**counts | {"years": dates}).years == 3626 / 365.25


@pytest.mark.parametrize(
    "years, message",
    [
        (0, "above zero"),
        (3652, "up to 50"),
        ("ten", "numbers only"),
        ([5, 5, 5], "one number"),
        ((1990, 2000), "1990, which is not a date"),
        (("12/03/1990", "14/02/2000"), "not a date"),
        ((pd.NaT, "2000-02-14"), "not a date"),
        (("2000-02-14", "1990-03-12"), "earlier date first"),
    ],
)
def test_bad_intervals(counts, years, message):
    with pytest.raises(InputError, match=message):
        balance(**counts | {"years": years})


@pytest.mark.parametrize(
    "name, spoil, message",
    [
        ("deaths", lambda s: s.loc[:80], "deaths has no group 80-84, which first has"),
        ("deaths", lambda s: s.drop(45), "deaths has no group that starts at age 45"),
        ("first", lambda s: s.iloc[::2], "first has no group that starts at age 5"),
        ("first", lambda s: s.rename({0: 1}), "first has no group that starts at age 0"),
        ("second", lambda s: s.mask(s.index == 70, 0), "second has nobody .* age 70"),
        ("second", lambda s: s.mask(s.index == 70), "second is missing at age 70"),
        ("first", lambda s: s.mask(s.index == 5, np.inf), "first is inf at age 5"),
        ("deaths", lambda s: -s, "deaths is -.* at age 0"),
        ("first", lambda s: s.iloc[::-1], "out of order"),
        ("first", lambda s: s.astype(str), "numbers only"),
        ("first", lambda s: s.to_numpy(), "must be a pandas Series"),
        ("first", lambda s: s.to_frame(), "must be a pandas Series"),
        ("migrants", lambda s: s.loc[5:], "migrants has no group 0-4"),
    ],
)
def test_bad_counts(counts, name, spoil, message):
    with pytest.raises(InputError, match=message):
        balance(**counts | {name: spoil(counts.get(name, counts["deaths"]))})


def test_too_few_groups(counts):
    few = ages.regroup(counts["first"], [0, 5, 10, 15])
    with pytest.raises(InputError, match="has 4 five-year groups"):
        balance(few, few, few, 10)


def test_deaths_from_a_census_question_come_near_the_registers(counts):
    last_year = simulate.country().deaths(9, 10).sum(axis=1)
    estimate = deaths_from_census(**counts | {"deaths": last_year})
    assert estimate.loc[15:].sum() == pytest.approx(counts["deaths"].loc[15:].sum(), rel=0.02)
    two_years = deaths_from_census(**counts | {"deaths": 2 * last_year}, months=24)
    pd.testing.assert_series_equal(two_years, estimate)
    for months in (0, [12, 12]):
        with pytest.raises(InputError, match="months"):
            deaths_from_census(**counts, months=months)


@pytest.mark.parametrize("year, slope", [(1980, 0.98), (2000, 1.00)])
def test_denmarks_registers_are_complete(year, slope):
    people, died = datasets.denmark("population", "male"), datasets.denmark("deaths", "male")
    deaths = died.loc[:, year : year + 9].sum(axis=1)
    assert round(balance(people[year], people[year + 10], deaths, 10).fit().slope, 2) == slope
