import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from migtools import InputError
from migtools.growth_balance import fit_line


def cloud(seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(3, 1, 12)
    return x, rng.normal(0, 2) * x + rng.normal(1, 1, 12)


@given(st.integers(0, 10_000))
def test_each_regression_against_numpy(seed):
    x, y = cloud(seed)
    assert fit_line(x, y, "ordinary")[:2] == pytest.approx(np.polyfit(x, y, 1))
    axis = np.linalg.svd(np.column_stack([x - x.mean(), y - y.mean()]))[2][0]
    assert fit_line(x, y, "total").slope == pytest.approx(axis[1] / axis[0])
    forward, backward = np.polyfit(x, y, 1)[0], 1 / np.polyfit(y, x, 1)[0]
    line = fit_line(x, y)
    assert line.slope == pytest.approx(np.sign(forward) * np.sqrt(forward * backward))
    assert line(x.mean()) == pytest.approx(y.mean())
    assert line.correlation == pytest.approx(np.corrcoef(x, y)[0, 1])


@given(st.integers(0, 10_000), st.floats(0.01, 100))
def test_orthogonal_regression_ignores_units_and_the_choice_of_axes(seed, scale):
    x, y = cloud(seed)
    assert fit_line(scale * x, y).slope * scale == pytest.approx(fit_line(x, y).slope)
    assert fit_line(y, x).slope * fit_line(x, y).slope == pytest.approx(1)


@pytest.mark.parametrize("regression", ["orthogonal", "total", "ordinary"])
def test_uncorrelated_points_get_a_level_line(regression):
    assert fit_line([0, 1, 2], [0, 9, 0], regression) == (0, 3, 0)


@pytest.mark.parametrize(
    "arguments, message",
    [
        (([0.1, 0.1, 0.1], [1, 2, 3]), "x is the same"),
        (([1], [1]), "two or more"),
        (([1, 2], 3), "two or more"),
        (([1, 2], [1, 2, 3]), "shape"),
        (([1, 2], [1, np.nan]), "y is missing"),
        ((pd.Series([1, 2]), pd.Series([1, 2], [1, 0])), "different labels"),
        (([1, 2], [1, 2], "robust"), "regression is 'robust'"),
    ],
)
def test_bad_points(arguments, message):
    with pytest.raises(InputError, match=message):
        fit_line(*arguments)
