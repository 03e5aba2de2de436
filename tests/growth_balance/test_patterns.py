from math import exp

import pandas as pd
import pytest

from migtools import InputError
from migtools.growth_balance import pattern
from migtools.schedules.model import Schedule

AGES = range(0, 90, 5)


@pytest.mark.ledger("hill_queiroz", "equation 10")
def test_both_versions_of_equation_10():
    def standard(x):
        return 0.02 * exp(-0.1 * x) + 0.1 * exp(-0.1 * (x - 20) - exp(-0.4 * (x - 20)))

    def with_return(x):
        return standard(x) - 0.02 * exp(-0.125 * (x - 55) - exp(-0.4 * (x - 55)))

    def as_printed(x):
        return 0.02 * exp(-0.1 * x) + 0.1 * exp(-0.1 * (x - 20)) - exp(-0.4 * (x - 20))

    for name, curve in {"standard": standard, "return": with_return}.items():
        means = {age: sum(map(curve, range(age, age + 5))) / 5 for age in AGES}
        assert pattern(name, AGES).to_dict() == pytest.approx(means)
    assert round(as_printed(0)) == -2980
    assert min(map(standard, range(100))) > 0


def test_ages_need_not_start_at_zero():
    pd.testing.assert_series_equal(pattern("return", AGES[3:]), pattern("return", AGES).loc[15:])


@pytest.mark.parametrize("name", ["Mexico", "Puerto Rico"])
def test_rogers_and_castros_own_values_give_nearly_the_same_slope(stored, name):
    schedules = [Schedule(0.02, 0.1, a2, 20, 0.1, 0.4, c) for a2, c in [(0.1, 0), (0.06, 0.003)]]
    papers, theirs = (stored(name).fit(migration=schedule).slope for schedule in schedules)
    assert 0 < abs(papers - theirs) < 0.001


def test_only_the_shape_of_a_pattern_matters(stored):
    mexico = stored("Mexico")
    named = mexico.fit(migration="standard")
    own = mexico.fit(migration=0.01 - 7 * pattern("standard", AGES))
    assert own.slope == pytest.approx(named.slope)
    pd.testing.assert_series_equal(own.migration_rates, named.migration_rates)


@pytest.mark.parametrize(
    "migration, message",
    [
        ("labour", "Use one of: 'standard', 'return'"),
        ([0.1] * 18, "a Schedule, or a Series"),
        (True, "a Schedule, or a Series"),
        (pd.Series(0.1, range(0, 90, 10)), "migration has no group 0-4"),
        (pd.Series(float("nan"), AGES), "migration is missing at age 0"),
    ],
)
def test_bad_patterns(migration, message):
    with pytest.raises(InputError, match=message):
        pattern(migration, AGES)
