from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize_scalar

from migtools.schedules import Schedule
from migtools.teaching import printed

TYPICAL = Schedule(a1=0.02, alpha1=0.1, a2=0.06, mu2=20, alpha2=0.1, lambda2=0.4, c=0.003)
LANDMARKS = ["low_point", "high_peak", "retirement_peak", "labour_shift", "parental_shift", "jump"]


@pytest.fixture(scope="module")
def table():
    return printed("rogers_castro", "table 2.1", corrected=True)


@pytest.fixture(scope="module")
def sweden(table):
    def rebuild(p):
        a1 = p.child_dependency * p.a2
        a3 = p.retirement_to_labour * p.a2 if "mu3" in p else None
        shape = p.filter(regex="^(alpha|mu|lambda)")
        return Schedule(a1=a1, a2=p.a2, a3=a3, c=a1 / p.child_to_constant, **shape)

    return {name: rebuild(column.dropna()) for name, column in table.items()}


@pytest.fixture(scope="module")
def measured(sweden):
    return pd.DataFrame({name: schedule.measures() for name, schedule in sweden.items()})


def missing(schedule):
    measures = schedule.measures()[LANDMARKS]
    return set(measures.index[measures.isna()])


@pytest.mark.parametrize(
    ("measure", "unit", "gap"),
    [
        ("low_point", 1, 0.02),
        ("high_peak", 1, 0.03),
        ("retirement_peak", 1, 0.15),
        ("labour_shift", 1, 0.02),
        ("parental_shift", 1, 0.15),
        ("mean_age", 1, 0.3),
        ("share_0_14", 100, 0.3),
        ("share_15_64", 100, 0.3),
        ("share_65_plus", 100, 0.3),
    ],
)
def test_the_distance_from_table_2_1(table, measured, measure, unit, gap):
    expected = pytest.approx(table.loc[measure].tolist(), abs=gap, nan_ok=True)
    assert (unit * measured.loc[measure]).tolist() == expected


def test_the_printed_a1_of_stockholms_men_misses_their_low_point(table, sweden):
    as_printed = replace(sweden["1 men"], a1=0.033).measures()
    assert abs(as_printed.low_point - table.loc["low_point", "1 men"]) > 0.1


@given(
    a1=st.floats(0.005, 0.03),
    alpha1=st.floats(0.08, 0.2),
    mu2=st.floats(17, 24),
    alpha2=st.floats(0.08, 0.15),
    lambda2=st.floats(0.3, 2),
)
def test_landmarks_agree_with_scipys_searches(**changes):
    schedule = replace(TYPICAL, **changes)
    search = dict(method="bounded", options={"xatol": 1e-8})
    high = minimize_scalar(lambda x: -schedule(x), bounds=(schedule.mu2, 40), **search).x
    low = minimize_scalar(schedule, bounds=(0, high), **search).x
    shifts = [
        brentq(lambda x, rate=rate: schedule(x) - rate, high, 95) - age
        for age, rate in enumerate(schedule(np.arange(1, low)), start=1)
        if schedule(95) < rate < schedule(high)
    ]
    measures = schedule.measures()
    assert (measures.low_point, measures.high_peak) == pytest.approx((low, high), abs=1e-4)
    assert measures.jump == pytest.approx(schedule(high) - schedule(low))
    assert measures.parental_shift == pytest.approx(np.mean(shifts), abs=0.005)


def test_a_flat_schedule_has_areas_and_no_landmarks():
    flat = replace(TYPICAL, a1=0, a2=0, c=0.01)
    areas = flat.measures()[["gmr", "mean_age", "share_0_14", "share_15_64", "share_65_plus"]]
    assert areas.tolist() == pytest.approx([0.95, 47.5, 15 / 95, 50 / 95, 30 / 95])
    assert missing(flat) == set(LANDMARKS)


def test_an_empty_schedule_has_no_profile():
    measures = replace(TYPICAL, a1=0, a2=0, c=0).measures().dropna()
    assert measures.to_dict() == {"gmr": 0, "parental_regularity": 1, "labour_asymmetry": 4}


@pytest.mark.parametrize("changes", [{"a1": 0}, {"alpha1": 0}, {"a1": 0, "lambda2": 0.1}])
def test_a_curve_that_never_falls_before_its_peak_has_no_low_point(changes):
    schedule = replace(TYPICAL, **changes)
    assert missing(schedule) == set(LANDMARKS) - {"high_peak"}
    assert schedule.measures().high_peak == pytest.approx(schedule.measures().hump_age, abs=1e-5)


def test_a_hump_too_weak_to_turn_the_curve_is_no_peak():
    assert missing(replace(TYPICAL, a2=0.0005)) == set(LANDMARKS)
    assert missing(replace(TYPICAL, a3=1e-4, mu3=60, alpha3=0.2, lambda3=0.2)) == {
        "retirement_peak"
    }


def test_each_peak_keeps_its_name_whichever_is_higher():
    florida = replace(TYPICAL, a3=0.3, mu3=65, alpha3=0.2, lambda3=0.2)
    peaks = florida.measures()[["high_peak", "retirement_peak"]]
    assert peaks.tolist() == pytest.approx([TYPICAL.measures().high_peak, 65], abs=0.05)
    for a2 in (0, 0.0005):
        assert missing(replace(florida, a2=a2)) == set(LANDMARKS) - {"retirement_peak"}


def test_an_upward_slope_is_no_peak_and_holds_no_parents():
    slope = replace(TYPICAL, a3=1e-12, alpha3=0.28)
    assert slope(95) > slope(23)
    assert missing(slope) == {"retirement_peak"}
    assert slope.measures().parental_shift == pytest.approx(
        TYPICAL.measures().parental_shift, abs=0.01
    )


def test_children_who_all_move_more_than_any_adult_have_no_parental_shift():
    schedule = replace(TYPICAL, a1=0.2, alpha1=0.05, a2=0.005, mu2=20, lambda2=3)
    assert schedule(np.floor(schedule.measures().low_point)) > schedule(21)
    assert missing(schedule) == {"retirement_peak", "parental_shift"}


def test_with_equal_descents_and_an_open_gate_the_parental_shift_has_a_closed_form():
    # Equation 8 drops the 1, which is the childhood component at the parents' ages.
    exact = np.log(1 + np.exp(0.1 * 20) * 0.06 / 0.02) / 0.1
    assert replace(TYPICAL, lambda2=30).measures().parental_shift == pytest.approx(exact, abs=1e-3)


@pytest.mark.ledger("rogers_castro", "claim: the other components barely move the peak")
def test_childhood_and_the_constant_barely_move_the_peak(sweden, measured):
    assert (measured.loc["hump_age"] - measured.loc["high_peak"]).between(0, 0.5).all()
    for name, schedule in sweden.items():
        m = measured[name]
        rate = schedule.a1 * np.exp(-schedule.alpha1 * m.high_peak) + m.hump_height + schedule.c
        assert schedule(m.high_peak) == pytest.approx(rate, rel=0.005)
        assert replace(schedule, c=0).measures().high_peak == m.high_peak


@pytest.mark.ledger("rogers_castro", "claim: the two parental shifts are similar")
def test_the_two_parental_shifts_in_sweden(measured):
    gaps = (measured.loc["parental_shift"] - measured.loc["theoretical_shift"]).abs()
    assert gaps.max() < 3 and (gaps.drop("1 men") < 1.6).all()


@pytest.mark.ledger("rogers_castro", "table 3.12")
def test_table_3_12_does_not_quite_repeat_table_2_1(table):
    again = printed("rogers_castro", "table 3.12").loc[["observed men", "observed women"]]
    gaps = abs(again.to_numpy().T.ravel() - table.loc["parental_shift"])
    assert (gaps > 0).sum() == 8 and gaps.max() < 0.15


@pytest.mark.ledger("rogers_castro", "claim: labour asymmetry is proportional to h over g")
def test_labour_asymmetry_is_a_loose_guide_to_lopsidedness(sweden, measured):
    def h_over_g(schedule, base):
        peak = schedule.measures().high_peak
        end = brentq(lambda x: schedule(x) - schedule(base), peak, 58)
        return (end - peak) / (peak - base)

    def at_half_height(hump):
        m = hump.measures()
        return h_over_g(hump, brentq(lambda x: hump(x) - m.hump_height / 2, 0, m.hump_age))

    sigma = np.arange(1, 9)
    alone = [at_half_height(replace(TYPICAL, a1=0, c=0, lambda2=0.1 * s)) for s in sigma]
    assert (np.diff(alone) > 0).all() and (np.diff(alone / sigma) < 0).all()
    whole = [h_over_g(s, measured.loc["low_point", name]) for name, s in sweden.items()]
    correlation = np.corrcoef(whole, measured.loc["labour_asymmetry"])[0, 1]
    assert correlation == pytest.approx(0.57, abs=0.005)


@pytest.mark.ledger("rogers_castro", "claim: the extremes of table 2.1")
@pytest.mark.parametrize(
    ("measure", "lowest", "highest"),
    [
        ("gmr", "5 men", "2 women"),
        ("child_dependency", "8 women", "1 men"),
        ("labour_asymmetry", "4 men", "8 women"),
        ("parental_regularity", "6 women", "1 men"),
    ],
)
def test_the_extremes_of_table_2_1(measured, measure, lowest, highest):
    assert (measured.loc[measure].idxmin(), measured.loc[measure].idxmax()) == (lowest, highest)


@pytest.mark.ledger("rogers_castro", "claim: the first two regions have a retirement peak")
def test_only_stockholm_has_a_retirement_peak(sweden, measured):
    peaks = measured.loc["retirement_peak"].dropna()
    assert peaks.index.tolist() == ["1 men", "1 women"]
    men, women = (sweden[name](age) for name, age in peaks.items())
    assert men > women


@pytest.mark.ledger(
    "rogers_castro",
    "claim: the GMRs of US women by size of area",
    "claim: the errors of the Swedish fits",
)
def test_the_quoted_numbers_are_consistent():
    gmr = printed("rogers_castro", "claim: the GMRs of US women by size of area")["value"]
    assert gmr["within counties"] + gmr["between counties"] == pytest.approx(gmr["all moves"])
    assert gmr["between states"] < gmr["between counties"]
    errors = printed("rogers_castro", "claim: the errors of the Swedish fits")["value"]
    for item, sex in [("table 3.9", " men"), ("table 3.10", " women")]:
        lowest, highest = printed("rogers_castro", item).iloc[2, :2]
        assert errors.filter(like=sex).between(lowest, highest).sum() == 8
