import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from migtools import InputError, datasets, lifetable, simulate

ABRIDGED = [0, 1, *range(5, 105, 5)]
FIVES = list(range(0, 105, 5))


def un_rates(country, year, sex):
    rows = datasets.load("wpp2024_mx_decadal").set_index(["country", "year", "sex", "age"])
    return rows["mx"].sort_index()[country, year, sex]


@pytest.fixture(scope="module")
def table():
    return lifetable.from_rates(un_rates("Mexico", 1950, "male"), "male")


@pytest.mark.parametrize("ages", [ABRIDGED, FIVES, range(100), range(40, 100, 10), [60]])
def test_a_constant_rate_gives_its_reciprocal_as_life_expectancy(ages):
    table = lifetable.from_rates(pd.Series(0.02, index=ages), "female")
    np.testing.assert_allclose(table["ex"], 50)


@pytest.mark.parametrize(
    ("sex", "infant", "lived"),
    [
        ("male", 0.05, [0.1792, 1.5102]),
        ("female", 0.05, [0.193, 1.4461]),
        ("male", 0.15, [0.330, 1.352]),
        ("female", 0.15, [0.350, 1.361]),
    ],
)
def test_early_childhood_follows_coale_and_demeny(sex, infant, lived):
    table = lifetable.from_rates(pd.Series([infant, 0.01, 0.02], index=[0, 1, 5]), sex)
    np.testing.assert_allclose(table["ax"].iloc[:2], lived)


def test_matches_a_gompertz_cohort_integrated_finely():
    age = np.arange(30, 130, 0.01) + 0.005
    force = 0.00005 * np.exp(0.095 * age)
    alive = np.exp(-(force - 0.00005 * np.exp(0.095 * 30)) / 0.095)
    group = np.minimum(age // 5 * 5, 95).astype(int)
    lived, died = (pd.Series(v / 100).groupby(group).sum() for v in (alive, alive * force))
    table = lifetable.from_rates(died / lived, "male")
    assert table.loc[30, "ex"] == pytest.approx(lived.sum(), abs=0.005)
    np.testing.assert_allclose(table["Lx"].loc[:85], lived.loc[:85], rtol=0.002)


def test_a_first_group_of_five_years_costs_what_the_docstring_says():
    rows, gaps = datasets.load("wpp2024_mx_decadal").set_index("age"), []
    for (_, _, sex), rates in rows.groupby(["country", "year", "sex"]):
        full = lifetable.from_rates(rates["mx"], sex)
        mx = full["mx"].drop(1)
        mx[0] = full["dx"].loc[:1].sum() / full["Lx"].loc[:1].sum()
        short = lifetable.from_rates(mx, sex)
        ratio = short.loc[5, "Lx"] / short.loc[0, "Lx"] - full.loc[5, "Lx"] / full["Lx"][:2].sum()
        gaps.append((short.loc[0, "ex"] - full.loc[0, "ex"], ratio))
    years, ratios = np.abs(gaps).T
    assert len(gaps) == 336 and np.mean(years < 0.1) >= 19 / 20
    assert (round(years.max(), 2), round(ratios.max(), 2)) == (0.34, 0.03)


@given(
    st.lists(st.floats(0, 0.6), min_size=21, max_size=21),
    st.floats(0.01, 2),
    st.sampled_from(["female", "male"]),
)
def test_the_columns_agree_with_each_other(closed, last, sex):
    table = lifetable.from_rates(pd.Series([*closed, last], index=ABRIDGED), sex)
    assert np.isfinite(table.to_numpy()).all()
    assert table["qx"].between(0, 1).all() and table["lx"].is_monotonic_decreasing
    assert (table["ax"] > 0).all() and (table["ax"].iloc[:-1] < np.diff(ABRIDGED)).all()
    assert table["dx"].sum() == pytest.approx(1)
    np.testing.assert_allclose(table["dx"] / table["Lx"], table["mx"], atol=1e-12)
    assert table.loc[0, "ex"] == pytest.approx((table["dx"] * (table.index + table["ax"])).sum())


@pytest.mark.parametrize("years", [5, 10, 15])
def test_ratios_match_the_survival_of_simulated_cohorts(years):
    land = simulate.country(3, years, moves=0)
    table = lifetable.from_rates(land.death_rates()["Coast"], "female")
    first, second = land.population(0)["Coast"], land.population(years)["Coast"]
    true = second.loc[years:60].to_numpy() / first.loc[: 60 - years]
    ratios = lifetable.survival_ratios(table, years)
    np.testing.assert_allclose(ratios.loc[: 60 - years], true, atol=0.002)
    born = lifetable.birth_ratios(table, years)
    assert born[0] == pytest.approx(second[0] / land.births(years - 5)["Coast"], abs=0.005)
    assert list(born.index) == list(range(0, years, 5))


def test_ratios_join_infants_and_pool_the_oldest(table):
    ratios = lifetable.survival_ratios(table, 10, ages=range(0, 85, 5))
    assert ratios[0] == pytest.approx(table.loc[10, "Lx"] / table["Lx"].loc[:1].sum())
    assert ratios.index[-1] == 70
    assert ratios[70] == pytest.approx(table.loc[80, "Tx"] / table.loc[70, "Tx"])


def test_ratios_for_wider_groups_that_start_later(table):
    ratios = lifetable.survival_ratios(table, 10, ages=[20, 30, 40, 50])
    assert ratios[20] == pytest.approx(table["Lx"][[30, 35]].sum() / table["Lx"][[20, 25]].sum())


def test_birth_ratios_do_not_depend_on_the_radix(table):
    pd.testing.assert_series_equal(
        lifetable.birth_ratios(table * 1e5), lifetable.birth_ratios(table)
    )


@pytest.mark.parametrize(
    ("mx", "message"),
    [
        ({0: 0.05, 1: -0.01, 5: 0.1}, "at age 1. It cannot be negative"),
        ({0: 0.05, 1: np.nan, 5: 0.1}, "missing at age 1"),
        ({0: 50, 1: 4, 5: 100}, "not per 1,000"),
        ({0: 0.05, 1: 0.9, 5: 0.1}, "at age 1. Nobody would outlive"),
        ({0: 0.05, 1: 0.01, 5: 0}, "at age 5. Start the open group earlier"),
        ({0: 0.05, 10: 0.1}, "group 0-9"),
        ({0: 0.05, 5: 0.01, 45: 0.1}, "group 5-44"),
        ({5: 0.05, 0: 0.1}, "out of order"),
    ],
)
def test_bad_rates_are_refused(mx, message):
    with pytest.raises(InputError, match=message):
        lifetable.from_rates(pd.Series(mx), "male")


def test_other_bad_input_is_refused(table):
    for call, message in [
        (lambda: lifetable.from_rates(table["mx"], "both"), "'female', 'male'"),
        (lambda: lifetable.survival_ratios(table, 7), "no multiple of the groups' width, 5"),
        (lambda: lifetable.survival_ratios(table, 150), "shorter interval"),
        (lambda: lifetable.survival_ratios(table, [5, 10]), "one number"),
        (lambda: lifetable.survival_ratios(table, 5, ABRIDGED), "group 0 is narrower"),
        (lambda: lifetable.survival_ratios(table, 5, [0, 7]), "no group that starts at 7"),
        (lambda: lifetable.survival_ratios(table, 5, 85), "lower bounds"),
        (lambda: lifetable.survival_ratios(table["Lx"]), "column Lx"),
        (lambda: lifetable.birth_ratios(table.loc[15:]), "from 0"),
    ]:
        with pytest.raises(InputError, match=message):
            call()
