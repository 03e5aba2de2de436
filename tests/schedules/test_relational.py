import numpy as np
import pandas as pd
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from migtools import InputError, datasets
from migtools.schedules import standard, standard_names
from migtools.schedules.relational import (
    fit_relation,
    from_relation,
    relation_from_rates,
    relation_from_ratio,
)

FIVES = range(0, 90, 5)
RHOS = np.linspace(0.75, 1.25, 11)
GROUPED = standard().group_rates(FIVES)
names = st.sampled_from(standard_names())


def ratio_on_the_rule(rho):
    rates = from_relation(2 * (rho - 1), rho, ages=FIVES)
    return rates[0] / rates[20]


@pytest.mark.ledger("rogers_castro", "claim: the logits can be turned back into rates")
def test_the_inverse_of_the_logit():
    rate = sp.Symbol("rate", positive=True)
    y = sp.log(rate / (1 - rate)) / 2
    assert sp.simplify(1 / (1 + sp.exp(-2 * y)) - rate) == 0
    assert sp.simplify(1 / (1 + sp.exp(2 * y)) - (1 - rate)) == 0  # l(x), when rate is 1 - l(x)
    as_printed = 1 / (1 + sp.exp(-2) * y)
    assert as_printed.subs(rate, 0.03) > 1


def test_half_the_entropy_holds_the_area_to_first_order():
    gamma, rho = sp.symbols("gamma rho")
    a, b = sp.symbols("a b", positive=True)
    rates = [a, b, 1 - a - b]
    gmr = sum(sp.exp(2 * gamma) * m**rho for m in rates)
    entropy = -sum(m * sp.log(m) for m in rates)
    along_the_rule = gmr.subs(gamma, entropy * (rho - 1) / 2)
    assert sp.simplify(along_the_rule.diff(rho).subs(rho, 1)) == 0


@given(names)
def test_half_the_entropy_is_close_to_the_exact_slope(name):
    rates = standard(name).group_rates(range(95))
    half = -(rates * np.log(rates)).sum() / 2
    assert from_relation(0.01 * half, 1.01, standard(name)).sum() == pytest.approx(1, abs=5e-4)


@pytest.mark.ledger("rogers_castro", "claim: γ = 0 and ρ = 1 return the standard")
@given(names, st.floats(0.1, 20))
def test_no_bending_returns_the_standard_at_unit_gmr(name, gmr):
    unit, other = standard(name), standard(name).scaled(gmr)
    assert from_relation(0, 1, other).tolist() == pytest.approx(unit(np.arange(95) + 0.5))
    grouped = unit.group_rates(FIVES)
    pd.testing.assert_series_equal(from_relation(0, 1, gmr * grouped), grouped)
    pd.testing.assert_series_equal(from_relation(0, 1, other, ages=FIVES), grouped)


@given(st.floats(-1, 1), st.floats(0.5, 2))
def test_the_odds_are_a_power_of_the_standards(gamma, rho):
    rates, basic = from_relation(gamma, rho), standard()(np.arange(95) + 0.5)
    odds = np.exp(2 * gamma) * (basic / (1 - basic)) ** rho
    assert (rates / (1 - rates)).tolist() == pytest.approx(odds)
    assert rates.idxmax() == basic.argmax()


@pytest.mark.ledger("rogers_castro", "graph 4.4")
def test_graph_4_4_moves_as_the_text_says():
    by_rho = np.array([from_relation(0, rho) for rho in (0.75, 1, 1.25, 2.5)])
    by_gamma = np.array([from_relation(gamma, 0.75) for gamma in (-1, -0.5, 0)])
    assert (np.diff(by_rho, axis=0) < 0).all()
    assert (np.diff(by_gamma, axis=0) > 0).all()
    assert all(0.96 < from_relation(2 * (rho - 1), rho).sum() < 1.08 for rho in RHOS)


@pytest.mark.ledger("rogers_castro", "claim: raising γ and ρ together raises labour dominance")
def test_the_rule_trades_children_for_young_adults():
    ratios = np.array([ratio_on_the_rule(rho) for rho in RHOS])
    assert (np.diff(ratios) < 0).all()
    assert ratios[[0, -1]].round(2).tolist() == [0.62, 0.45]


@pytest.mark.ledger(
    "rogers_castro", "claim: the free line of ρ on M has opposite slope and intercept"
)
def test_the_free_line_is_steeper_than_the_rule():
    line = np.polyfit([ratio_on_the_rule(rho) for rho in RHOS], RHOS, 1)
    assert line.round(1).tolist() == [-3.0, 2.6]


@pytest.mark.ledger("rogers_castro", "claim: γ follows from the estimate of ρ")
def test_the_rule_on_the_ratio():
    assert relation_from_ratio(0.5) == pytest.approx((0.1, 1.05))
    assert relation_from_ratio(GROUPED[0] / GROUPED[20]) == pytest.approx((0, 1), abs=0.01)
    assert from_relation(*relation_from_ratio(0.4)).sum() == pytest.approx(1, abs=0.04)


@pytest.mark.ledger("rogers_castro", "claim: the logit makes a survival curve straighter")
@pytest.mark.parametrize("sex", ["female", "male"])
@pytest.mark.parametrize("year", [1974, 2012])
def test_logits_of_survival_are_straighter(sex, year):
    rates = datasets.denmark("deaths", sex)[year] / datasets.denmark("population", sex)[year]
    alive = np.exp(-rates.loc[:94].cumsum())
    logits = np.log((1 - alive) / alive) / 2
    assert np.corrcoef(alive.index, logits)[0, 1] > -np.corrcoef(alive.index, alive)[0, 1]


@given(names, st.floats(0.7, 1.5), st.floats(0.05, 15))
def test_least_squares_recovers_a_bent_standard_at_any_level(name, rho, level):
    rates = from_relation(2 * (rho - 1), rho, standard(name))
    gamma, found = fit_relation(level * rates, standard(name))
    assert found == pytest.approx(rho, abs=0.005)  # Scaling moves logits almost, not quite, alike.
    assert from_relation(gamma, found, standard(name)).sum() == pytest.approx(1, abs=0.02)


def test_least_squares_allows_for_missing_ages_and_ignores_the_open_group():
    rates = 7 * standard().group_rates([15, 18, 20, 25, 40, 50])
    rates[50] = np.nan
    assert fit_relation(rates) == pytest.approx((0, 1), abs=1e-9)


@pytest.mark.ledger("rogers_castro", "claim: two rates fix γ and ρ")
@given(st.floats(0.001, 0.4), st.floats(0.1, 0.95))
def test_the_line_passes_through_both_rates(young_adults, ratio):
    pair = relation_from_rates(ratio * young_adults, young_adults, GROUPED)
    rates = from_relation(*pair, GROUPED)
    assert [rates[0], rates[20]] == pytest.approx([ratio * young_adults, young_adults])


FLAT = pd.Series(0.01, index=FIVES)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (from_relation, (0, 0), "rho is 0. It must be above zero"),
        (from_relation, (np.inf, 1), "gamma is inf"),
        (from_relation, ([0, 1], 1), "gamma must be one number"),
        (from_relation, (0, 1, "basic"), "standard must be a Schedule"),
        (from_relation, (0, 1, GROUPED.where(GROUPED.index != 10, 0)), "standard is 0 at age 10"),
        (from_relation, (0, 1, FLAT), "one rate at all ages"),
        (fit_relation, (GROUPED.loc[:5],), "two closed age groups"),
        (fit_relation, (GROUPED.where(GROUPED.index != 70, 0),), "rates is 0 at age 70"),
        (fit_relation, (1 / GROUPED,), "does not rise and fall with the standard"),
        (fit_relation, (FLAT,), "rho is 0.00"),
        (fit_relation, (from_relation(0, 1), GROUPED), "one rate for ages 0-4"),
        (fit_relation, (GROUPED.loc[40:], GROUPED.loc[:40]), "one rate at all the ages of rates"),
        (relation_from_rates, (0.05, 0.04), "must be below young_adults, which is 0.04"),
        (relation_from_rates, (18, 45), "children is 18. It must be below 1"),
        (relation_from_rates, (0, 0.04), "children is 0"),
        (relation_from_rates, (0.02, 0.04, GROUPED.loc[5:]), "standard starts at age 5"),
        (relation_from_rates, (0.02, 0.04, FLAT.where(FLAT.index < 50, 1)), "the same rate at 0-4"),
        (relation_from_ratio, (1,), "ratio is 1. It must be between 0 and 1"),
        (relation_from_ratio, (-0.2,), "ratio is -0.2"),
    ],
)
def test_bad_input(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)
