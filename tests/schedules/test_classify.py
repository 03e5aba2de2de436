from dataclasses import replace

import pytest

from migtools.schedules import Family, Schedule

TYPICAL = Schedule(a1=0.02, alpha1=0.1, a2=0.06, mu2=20, alpha2=0.1, lambda2=0.4, c=0.003)
AVERAGE = Family("reduced", "average", "average", "average", "regular")


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {}),
        ({"mu2": 18.99}, {"peaking": "early"}),
        ({"mu2": 19}, {}),
        ({"mu2": 22}, {}),
        ({"mu2": 22.01}, {"peaking": "late"}),
        ({"a1": 0}, {"dominance": "labour_dominant"}),
        ({"a1": 0.012}, {"dominance": "labour_dominant"}),
        ({"a1": 0.0121}, {}),
        ({"a1": 0.024}, {}),
        ({"a1": 0.0241}, {"dominance": "child_dependent"}),
        ({"lambda2": 0.199}, {"symmetry": "symmetric"}),
        ({"lambda2": 0.2}, {}),
        ({"lambda2": 0.499}, {}),
        ({"lambda2": 0.5}, {"symmetry": "asymmetric"}),
        ({"alpha1": 0.0799}, {"regularity": "irregular"}),
        ({"alpha1": 0.08}, {}),  # 0.08 / 0.1 is just below 0.8 in floating point
        ({"alpha1": 0.12}, {}),
        ({"alpha1": 0.1201}, {"regularity": "irregular"}),
        ({"a3": 1e-5, "alpha3": 0.07}, {"form": "upward_slope"}),
        ({"a3": 0.01, "mu3": 65, "alpha3": 0.3, "lambda3": 0.3}, {"form": "retirement_peak"}),
    ],
)
def test_each_side_of_each_limit_at_any_level(changes, expected):
    schedule = replace(TYPICAL, **changes)
    families = {schedule.family(), *(schedule.scaled(gmr).family() for gmr in (0.3, 1, 7))}
    assert families == {replace(AVERAGE, **expected)}


def test_without_a_labour_hump_the_dimensions_are_undefined():
    assert replace(TYPICAL, a2=0).family() == Family("reduced", *["undefined"] * 4)
