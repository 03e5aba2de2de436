import dataclasses
import itertools
import math
import pickle

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from migtools import InputError
from migtools.schedules import Schedule

BASE = dict(a1=0.02, alpha1=0.1, a2=0.06, mu2=20, alpha2=0.1, lambda2=0.4, c=0.003)
THIRD = {
    "reduced": {},
    "retirement_peak": dict(a3=0.01, mu3=65, alpha3=0.3, lambda3=0.2),
    "upward_slope": dict(a3=0.00002, alpha3=0.07),
}
TYPICAL = Schedule(**BASE)

x, mu = sp.symbols("x mu", real=True)
a, alpha, lam, delta, r = sp.symbols("a alpha lambda delta r", positive=True)
HUMP = a * sp.exp(-alpha * (x - mu) - sp.exp(-lam * (x - mu)))
PEAK = mu - sp.log(alpha / lam) / lam
SHIFT = mu + sp.log(1 / delta) / alpha
VALUES = {a: 0.06, mu: 20, alpha: 0.1, lam: 0.4, delta: 1 / 3}


def by_hand(age, form):
    rate = 0.02 * math.exp(-0.1 * age) + 0.003
    rate += 0.06 * math.exp(-0.1 * (age - 20) - math.exp(-0.4 * (age - 20)))
    if form == "retirement_peak":
        rate += 0.01 * math.exp(-0.3 * (age - 65) - math.exp(-0.2 * (age - 65)))
    return rate + (0.00002 * math.exp(0.07 * age) if form == "upward_slope" else 0)


@pytest.fixture(params=THIRD)
def schedule(request):
    schedule = Schedule(**BASE, **THIRD[request.param])
    assert schedule.form == request.param
    return schedule


@pytest.mark.ledger("rogers_castro", "equation 1", "equation 3")
def test_each_form_is_its_equation(schedule):
    ages = [0, 7.5, 15, 23.4, 64, 110]
    assert schedule(ages) == pytest.approx([by_hand(age, schedule.form) for age in ages], rel=1e-12)


@pytest.mark.ledger("rogers_castro", "equation 1", "equation 3", "equation 4")
def test_the_hump_as_printed_is_negative_and_does_not_give_equation_7():
    as_printed = a * sp.exp(-alpha * (x - mu)) - sp.exp(-lam * (x - mu))
    assert as_printed.subs(VALUES).subs(x, 0) < -1000
    change = sp.diff(as_printed, x) / as_printed
    assert abs(change.subs(VALUES).subs(x, 20) - TYPICAL.labour_change(20)) > 0.5


@pytest.mark.ledger("rogers_castro", "equation 2")
def test_without_absolute_values_a_flat_line_has_no_error():
    rates = TYPICAL(np.arange(85) + 0.5)
    errors = rates.mean() - rates
    assert errors.mean() / rates.mean() == pytest.approx(0, abs=1e-12)
    assert np.abs(errors).mean() / rates.mean() > 0.5


@pytest.mark.ledger("rogers_castro", "equation 7")
def test_equation_7():
    change = -alpha + lam * sp.exp(-lam * (x - mu))
    assert sp.simplify(sp.diff(HUMP, x) / HUMP - change) == 0
    for age in (0, 18, 40):
        assert TYPICAL.labour_change(age) == pytest.approx(float(change.subs(VALUES).subs(x, age)))


@pytest.mark.ledger("rogers_castro", "equation 5", "equation 6")
def test_equations_5_and_6():
    height = a * (alpha / lam) ** (alpha / lam) * sp.exp(-alpha / lam)
    assert sp.simplify(sp.diff(HUMP, x).subs(x, PEAK)) == 0
    assert sp.diff(sp.expand_log(sp.log(HUMP)), x, 2).is_negative
    assert sp.simplify(HUMP.subs(x, PEAK) / height) == 1
    measures = TYPICAL.measures()
    assert measures.hump_age == pytest.approx(float(PEAK.subs(VALUES)))
    assert measures.hump_height == pytest.approx(float(height.subs(VALUES)))


@pytest.mark.ledger("rogers_castro", "equation 8")
def test_equation_8():
    child, parent = delta * a * sp.exp(-alpha * x), a * sp.exp(-alpha * (x + SHIFT - mu))
    assert sp.simplify(child / parent) == 1
    assert TYPICAL.measures().theoretical_shift == pytest.approx(float(SHIFT.subs(VALUES)))


@pytest.mark.ledger(
    "rogers_castro",
    "claim: the hump peaks after mu2 when lambda2 exceeds alpha2",
    "claim: a higher alpha2 makes the peak earlier",
    "claim: a higher lambda2 makes the peak later",
)
def test_how_the_peak_moves():
    assert sp.simplify((PEAK - mu).subs(lam, alpha * sp.exp(r))).is_positive
    assert (PEAK.subs(lam, alpha), HUMP.subs(x, mu)) == (mu, a / sp.E)
    assert sp.diff(PEAK, alpha).is_negative
    later = sp.diff(PEAK, lam)
    assert sp.simplify(later.subs(lam, alpha * sp.exp(1 - r))).is_positive
    assert sp.simplify(later.subs(lam, alpha * sp.exp(1 + r))).is_negative


@pytest.mark.ledger("rogers_castro", "claim: the hump is lowest when alpha2 equals lambda2")
def test_how_the_height_moves():
    log_height = sp.expand_log(sp.log(sp.simplify(HUMP.subs(x, PEAK).subs(alpha, r * lam))))
    assert not log_height.has(lam, mu)
    assert sp.simplify(sp.diff(log_height, r)) == sp.log(r)


@pytest.mark.ledger(
    "rogers_castro",
    "claim: the hump falls at the rate alpha2 at older ages",
    "claim: the hump rises at the rate lambda2 only near mu2",
)
def test_the_real_rates_of_ascent_and_descent():
    ages = np.arange(0, 95, 0.1)
    change = TYPICAL.labour_change(ages)
    assert change[ages >= 30] == pytest.approx(-0.1, abs=0.01)
    assert (change[ages < 16] > 1).all()
    assert ages[abs(change - 0.4) < 0.1] == pytest.approx(19.5, abs=0.55)


@pytest.mark.ledger(
    "rogers_castro",
    "claim: the parental shift rises with mu2 and falls with alpha2 and child dependency",
)
def test_how_the_parental_shift_moves():
    assert sp.diff(SHIFT, mu).is_positive and sp.diff(SHIFT, delta).is_negative
    assert sp.simplify(sp.diff(SHIFT, alpha).subs(delta, sp.exp(-r))).is_negative


def test_components_add_up(schedule):
    ages = np.arange(100.0)
    parts = schedule.components(ages)
    assert parts.sum(axis=1).to_numpy() == pytest.approx(schedule(ages))
    assert ("retirement" in parts) == (schedule.form != "reduced")
    assert parts.loc[20, "labour"] == pytest.approx(0.06 / math.e)
    assert parts.loc[0, "childhood"] == 0.02
    assert len(schedule.components(20)) == 1


def test_gmr_and_group_rates_use_mid_year_ages(schedule):
    single = [by_hand(age + 0.5, schedule.form) for age in range(101)]
    assert schedule.gmr == pytest.approx(sum(single[:95]))
    groups = schedule.group_rates([1, 5, 6, 85])
    spans = [single[1:5], single[5:6], single[6:85], single[85:95]]
    assert groups.tolist() == pytest.approx([np.mean(span) for span in spans])
    assert groups.index.tolist() == [1, 5, 6, 85] and groups.index.name == "age"
    assert schedule.group_rates(range(101)).tolist() == pytest.approx(single)


@pytest.mark.ledger("rogers_castro", "claim: a change of level leaves the profile alone")
@pytest.mark.parametrize("form", THIRD)
@given(gmr=st.floats(1e-6, 1e6))
def test_scaling_changes_the_level_alone(form, gmr):
    schedule = Schedule(**BASE, **THIRD[form])
    scaled, expected = schedule.scaled(gmr), schedule.measures()
    expected[["gmr", "jump", "hump_height"]] *= gmr / schedule.gmr
    assert scaled.gmr == pytest.approx(gmr)
    pd.testing.assert_series_equal(scaled.measures(), expected, rtol=1e-8, atol=0)
    assert scaled.family() == schedule.family()


def test_a_call_answers_in_the_shape_and_labels_of_its_ages():
    assert isinstance(TYPICAL(20), float)
    assert TYPICAL(np.zeros((2, 3))).shape == (2, 3)
    assert TYPICAL([]).shape == (0,)
    assert TYPICAL(range(3)).tolist() == TYPICAL(pd.Index([0, 1, 2])).tolist()
    ages = pd.Series({"child": 2, "parent": 30})
    assert TYPICAL(ages).to_dict() == pytest.approx({"child": TYPICAL(2), "parent": TYPICAL(30)})
    assert ages.tolist() == [2, 30]


def test_a_schedule_is_a_value(schedule):
    copies = [Schedule(**schedule.parameters), eval(repr(schedule))]
    assert {*copies, pickle.loads(pickle.dumps(schedule))} == {schedule}
    with pytest.raises(dataclasses.FrozenInstanceError):
        schedule.a1 = 0


def hump_of_height(height, peak, alpha, lam):
    ratio = alpha / lam
    return height * (math.e / ratio) ** ratio, peak + math.log(ratio) / lam, alpha, lam


def test_nothing_overflows_at_any_corner_of_the_fitters_bounds():
    labour = itertools.product([1], [10, 45], [0.01, 1], [0.03, 3])
    retirement = itertools.product([1], [50, 85], [0.02, 2], [0.03, 2])
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        for second, third in itertools.product(labour, retirement):
            schedule = Schedule(1, 1, *hump_of_height(*second), 1, *hump_of_height(*third))
            peaks = schedule.components([second[1], third[1]])
            assert np.diag(peaks[["labour", "retirement"]]) == pytest.approx(1)
            assert (schedule(np.arange(130)) <= 4 + 1e-9).all()
            assert not np.isinf(schedule.scaled().measures()).any()


def test_a_gate_that_is_a_step_does_not_overflow():
    step = Schedule(**BASE | {"lambda2": 1000})
    assert step.components([0, 19.9, 30])["labour"].tolist() == pytest.approx([0, 0, 0.06 / math.e])
    assert step.measures().high_peak == pytest.approx(20, abs=0.02)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"a1": -0.1}, "a1 is -0.1. It cannot be negative"),
        ({"c": -0.001}, "c is -0.001"),
        ({"alpha1": -0.1}, "alpha1 is -0.1"),
        ({"lambda2": 0}, "lambda2 is 0. It must be above zero"),
        ({"mu2": np.nan}, "mu2 is missing"),
        ({"a2": None}, "a2 is missing"),
        ({"a2": "0.06"}, "a2 must hold numbers"),
        ({"a2": [0.06, 0.07]}, "a2 must be one number"),
        ({"a3": 0.01}, "has only a3\\."),
        ({"a3": 0.01, "mu3": 65, "alpha3": 0.3}, "has only a3, mu3, alpha3"),
        ({"a3": 0.01, "mu3": 65, "alpha3": 0, "lambda3": 0.2}, "alpha3 is 0"),
        ({"alpha2": 1, "lambda2": 0.001}, "alpha2 / lambda2 is 1000"),
    ],
)
def test_bad_parameters_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        Schedule(**BASE | changes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: TYPICAL([5, -1]), "exact_ages is -1 at position 1"),
        (lambda: TYPICAL("20-24"), "exact_ages must hold numbers"),
        (lambda: TYPICAL.components([np.nan]), "exact_ages is missing"),
        (lambda: TYPICAL.labour_change(-1), "exact_ages is -1"),
        (lambda: TYPICAL.group_rates([0, 10, 5]), "age 5 twice or out of order"),
        (lambda: TYPICAL.group_rates([0.5, 1.5]), "whole ages"),
        (lambda: TYPICAL.scaled(0), "gmr is 0"),
        (lambda: TYPICAL.scaled([1, 2]), "gmr must be one number"),
        (lambda: Schedule(**BASE | dict(a1=0, a2=0, c=0)).scaled(), "zero at every age"),
        (lambda: Schedule(**BASE, a3=0.1, alpha3=7)(90), "alpha3 is 7.*at age 90"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
