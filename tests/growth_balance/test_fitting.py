"""The two steps and their results, against simulated truth and exact constructions."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from migtools import InputError, lifetable, simulate
from migtools.growth_balance import BalanceWarning, balance, from_points, pattern
from migtools.schedules.model import Schedule

CLOSED = simulate.country()
coverages = st.floats(0.85, 1.0)


def hump(mu):
    return Schedule(a1=0, alpha1=0, a2=0.1, mu2=mu, alpha2=0.1, lambda2=0.4, c=0)


@given(c=st.floats(0.4, 1), k1=coverages, k2=coverages)
def test_coverage_moves_the_line_as_equation_2_says(observe, c, k1, k2):
    perfect, spoiled = observe(CLOSED).fit(), observe(CLOSED, c, k1, k2).fit()
    assert spoiled.slope == pytest.approx(perfect.slope * np.sqrt(k1 * k2) / c)
    assert spoiled.coverage_ratio == pytest.approx(perfect.coverage_ratio * k1 / k2)
    assert spoiled.adult_mortality == pytest.approx(perfect.adult_mortality)


@pytest.mark.parametrize("k1, k2", [(1, 0.9), (0.9, 1)])
@pytest.mark.parametrize("seed", range(3))
def test_the_truth_is_recovered_to_the_methods_own_error(observe, seed, k1, k2):
    land = simulate.country(seed)
    fit = observe(land, 0.6, k1, k2).fit()
    truth = land.deaths().sum(axis=1) / land.person_years().sum(axis=1)
    survivors = lifetable.from_rates(truth, "male")["lx"]
    assert fit.completeness == pytest.approx(0.6, rel=0.03)
    assert fit.coverage_ratio == pytest.approx(k1 / k2, rel=0.01)
    assert fit.adult_mortality == pytest.approx(1 - survivors[60] / survivors[15], rel=0.03)
    np.testing.assert_allclose(fit.death_rates["adjusted"].loc[15:55], truth.loc[15:55], rtol=0.04)


@pytest.mark.parametrize("flow", ["emigration", "immigration"])
def test_migration_known_or_estimated_no_longer_moves_the_slope(observe, flow):
    land, closed = simulate.country(**{flow: 0.01}), observe(CLOSED, 0.7).fit().slope
    assert abs(observe(land, 0.7).fit().slope / closed - 1) > 0.05
    assert observe(land, 0.7, known=True).fit().slope == pytest.approx(closed, rel=0.005)
    fit = observe(land, 0.7).fit(migration="standard")
    assert fit.slope == pytest.approx(closed, rel=0.01)
    assert fit.converged and not fit.warnings
    truth = land.net_migration().sum(axis=1) / land.person_years().sum(axis=1)
    np.testing.assert_allclose(fit.migration_rates.loc[15:75], truth.loc[15:75], atol=0.003)


@pytest.mark.parametrize("regression", ["orthogonal", "total", "ordinary"])
@pytest.mark.parametrize("name", ["standard", "return"])
def test_points_that_obey_equation_9_are_solved_exactly(stored, regression, name):
    mexico = stored("Mexico")
    points, share = mexico.points, mexico.groups["share"]
    model = pattern(name, share.index)
    standard = [np.average(model.loc[age:], weights=share.loc[age:]) for age in points.index]
    points["growth"] = points["entry"] - 1.3 * points["death"] + 0.002 - 0.4 * np.array(standard)
    fit = from_points(points, mexico.groups, 10).fit(migration=name, regression=regression)
    assert fit.line[:2] == pytest.approx((1.3, 0), abs=1e-6)
    assert fit.migration_line[:2] == pytest.approx((-0.4, 0.002), abs=1e-6)
    np.testing.assert_allclose(fit.migration_rates, 0.002 - 0.4 * model, atol=1e-6)
    np.testing.assert_allclose(fit.points["standard"], standard)
    np.testing.assert_allclose(fit.points["residual"], 1.3 * points["death"], atol=1e-6)
    on_line = fit.migration_line(fit.points["standard"])
    np.testing.assert_allclose(fit.points["residual_migration"], on_line, atol=1e-6)


def test_iterated_ordinary_least_squares_is_multiple_regression(stored):
    fit = stored("Mexico").fit(migration="standard", regression="ordinary")
    used = fit.points.loc[15:75].assign(one=1.0)
    residual = stored("Mexico").points.loc[15:75, "residual"]
    slope, moves, _ = np.linalg.lstsq(used[["death", "standard", "one"]], residual)[0]
    assert (fit.slope, fit.migration_line.slope) == pytest.approx((slope, -moves))


def test_one_pass_hides_missing_deaths_and_iteration_finds_them(stored):
    lossy = stored("Mexico", deaths=0.7)
    once, settled = lossy.fit(migration="standard", passes=1), lossy.fit(migration="standard")
    assert (round(once.slope, 2), round(settled.slope, 2)) == (1.11, 1.41)
    assert settled.converged and not once.converged
    assert settled.slope * 0.7 == pytest.approx(stored("Mexico").fit(migration="standard").slope)
    pd.testing.assert_frame_equal(once.history, settled.history.loc[:1])
    assert len(lossy.fit(migration="standard", passes=60).history) == 60


def test_a_plain_fit_has_no_migration(stored):
    fit = stored("Mexico").fit(ages=(20, 60))
    assert fit.migration_line is None and fit.migration_rates is None
    assert fit.history.empty and fit.converged
    assert fit.points.query("used").index.tolist() == list(range(20, 65, 5))


def test_a_false_resting_place_is_left_for_the_true_one(observe):
    land = simulate.country(emigration=0.005, pattern=hump(30))
    stuck = observe(land, 0.8).fit(migration=hump(30), passes=200)
    with pytest.warns(BalanceWarning, match="The second fits the points much better"):
        fit = observe(land, 0.8).fit(migration=hump(30))
    right = observe(land, 0.8, known=True).fit().slope
    assert stuck.converged and stuck.slope < 0.9 * right
    assert fit.slope == pytest.approx(right, rel=0.02) and fit.migration_line.slope < 0


def test_two_resting_places_that_fit_alike_are_reported(observe):
    land = simulate.country(immigration=0.005, pattern=hump(40))
    with pytest.warns(BalanceWarning, match="fit about as well"):
        fit = observe(land, 0.8).fit(migration="standard")
    assert fit.slope == pytest.approx(observe(land, 0.8).fit((15, 75), "standard", 200).slope)


def test_an_iteration_that_does_not_settle_says_so(stored):
    table = stored("Mexico").age_ranges("standard")
    ages = table.index[table["warning"].str.contains("did not converge")][0]
    with pytest.warns(BalanceWarning) as caught:
        fit = stored("Mexico").fit(ages, "standard")
    assert not fit.converged and np.ptp(fit.history["slope"].tail(20)) > 1e-7
    assert tuple(str(warning.message) for warning in caught) == fit.warnings
    assert caught[0].filename == __file__ and "did not converge" in repr(fit)


@pytest.mark.parametrize("passes", [1, None])
def test_a_pattern_like_mortality_is_too_alike(stored, passes):
    rising = Schedule(0, 0, 0.001, 20, 0.1, 0.4, c=0, a3=1e-4, alpha3=0.08)
    with pytest.warns(BalanceWarning) as caught:
        stored("Mexico").fit(migration=rising, passes=passes)
    assert "too alike to separate" in str(caught[0].message)


@pytest.mark.parametrize("migration", [None, "standard"])
@pytest.mark.parametrize("factor, message", [(0.1, "may be annual"), (10, "same unit")])
def test_an_implausible_completeness_warns(stored, migration, factor, message):
    with pytest.warns(BalanceWarning, match=message):
        stored("Mexico", deaths=factor).fit(migration=migration)


def test_points_that_give_no_estimate(stored):
    with pytest.raises(InputError, match="death rate is the same"):
        stored("Mexico", deaths=0).fit()
    with pytest.raises(InputError, match="does not rise"):
        stored("Mexico").fit(ages=(15, 25))
    with pytest.raises(InputError, match="same rate at all these ages"):
        stored("Mexico").fit(migration=pd.Series(0.01, range(0, 90, 5)))


def test_45q15_needs_its_ages(counts):
    older = {name: counts[name].loc[20:] for name in ("first", "second", "deaths")}
    with pytest.raises(InputError, match="run from 20 to 85"):
        _ = balance(**older, years=10).fit(ages=(25, 75)).adult_mortality
