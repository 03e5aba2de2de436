"""Measuring, trimming and summarising tables of fits."""

import statistics

import numpy as np
import pandas as pd
import pytest

from migtools import InputError, schedules
from migtools.schedules import Schedule, measure_many, summarise, trim
from migtools.teaching import printed

BASIC = dict(a1=0.02, alpha1=0.1, a2=0.06, mu2=20, alpha2=0.1, lambda2=0.4, c=0.003)
PEAK = dict(a3=0.002, mu3=81.8, alpha3=0.43, lambda3=0.119)
SLOPE = dict(a3=0.00001, alpha3=0.077)


def simulated(n, third=None, seed=0):
    """Schedules whose parameters scatter by a tenth around the basic standard's."""
    centre = pd.Series(BASIC | (third or {}))
    noise = np.random.default_rng(seed).uniform(0.9, 1.1, (n, len(centre)))
    return pd.DataFrame(noise, columns=centre.index) * centre


def test_measures_match_table_2_1():
    table = printed("rogers_castro", "table 2.1", corrected=True).T.iloc[2:]
    a1 = table["child_dependency"] * table["a2"]
    got = measure_many(table.assign(a1=a1, c=a1 / table["child_to_constant"]))
    assert got.index.equals(table.index)
    for name, tolerance in {"low_point": 0.03, "high_peak": 0.03, "mean_age": 0.2}.items():
        assert list(got[name]) == pytest.approx(list(table[name]), abs=tolerance)
    assert list(got["jump"] * table["gmr"]) == pytest.approx(list(table["jump"]), abs=0.001)
    assert list(got.loc["8 women"][:3]) == ["reduced", "early", "labour_dominant"]


def test_the_level_changes_only_the_gmr():
    tripled = Schedule(**BASIC, **PEAK).scaled(3).parameters
    one, three = measure_many(pd.DataFrame([BASIC | PEAK, tripled.to_dict()])).to_dict("records")
    assert three["gmr"] == pytest.approx(3)
    assert three | {"gmr": 0} == pytest.approx(one | {"gmr": 0}, nan_ok=True)
    assert Schedule(**{name: three[name] for name in tripled.index}).gmr == pytest.approx(1)


def test_a_fit_many_table_with_a_failed_column_goes_through_every_step():
    truth = {mu2: schedules.from_dimensions(mu2) for mu2 in (15, 19.5, 20, 20.5, 30)}
    rates = pd.DataFrame({f"at {k}": s.group_rates(range(86)) for k, s in truth.items()})
    fits = schedules.fit_many(rates.assign(nobody=0), "reduced")
    before = fits.copy()
    assert measure_many(fits).loc["nobody"].isna().all()
    assert measure_many(fits)["error"].equals(fits["error"])
    assert trim(fits).equals(fits.loc[["at 19.5", "at 20", "at 20.5"]])
    assert list(summarise(fits).loc["mu2", ["count", "mean"]]) == pytest.approx([5, 21], abs=1e-3)
    assert fits.equals(before)


# The schedules kept of each form, and the number discarded in all, from the tables and their notes.
@pytest.mark.ledger("rogers_castro", "claim: trimming discards about a tenth of the schedules")
@pytest.mark.parametrize(
    ("before", "after", "discarded"),
    [
        pytest.param((52, 11), (48, 9), 6, id="tables 3.2 and 3.3, men"),
        pytest.param((58, 5), (54, 3), 6, id="tables 3.2 and 3.3, women"),
        pytest.param((53, 10), (49, 8), 6, id="table 3.4, men"),
        pytest.param((65, 25), (59, 23), 8, id="table 3.5, men"),
        pytest.param((67, 23), (61, 21), 8, id="table 3.5, women"),
        pytest.param((63, 0), (57, 0), 6, id="Japan"),
        pytest.param((0, 12), (0, 10), 2, id="Netherlands"),
        pytest.param((64, 0), (58, 0), 6, id="USSR"),
        pytest.param((0, 10), (0, 8), 2, id="United States"),
        pytest.param((9, 27), (7, 25), 4, id="Hungary"),
    ],
)
def test_trimming_gives_the_printed_counts(before, after, discarded):
    # Where only the sum of `before` is printed, this is a split of it that gives `after`.
    fits = pd.concat([simulated(before[0]), simulated(before[1], PEAK)])
    kept = trim(fits)
    assert (kept["a3"].isna().sum(), kept["a3"].notna().sum()) == after
    assert len(fits) - len(kept) == discarded


def test_trimming_finds_planted_outliers_in_any_order_and_at_any_level():
    fits = simulated(40)
    fits.loc[3] *= [3, 3, 0.5, 1.5, 0.5, 0.4, 3]
    fits.loc[7] *= [4, 4, 0.4, 1.6, 0.4, 0.3, 4]
    fits.loc[11] *= [0.2, 0.3, 2, 0.8, 2, 3, 0.3]
    fits.loc[19] *= [0.1, 0.2, 3, 0.7, 3, 4, 0.2]
    fits.loc[0, ["a1", "a2", "c"]] *= 100
    for table in (fits, fits.sample(frac=1, random_state=1), measure_many(fits)):
        kept = trim(table)
        assert set(fits.index) - set(kept.index) == {3, 7, 11, 19}
        assert kept.equals(table.drop([3, 7, 11, 19]))


@pytest.mark.parametrize(
    ("n", "share", "left"), [(4, 0.1, 4), (1, 0.1, 1), (20, 0, 20), (20, 0.3, 14), (6, 0.99, 2)]
)
def test_how_many_are_left(n, share, left):
    assert len(trim(simulated(n), share)) == left


def test_the_summary_agrees_with_the_standard_library():
    fits = simulated(30)
    values = list(fits["lambda2"] / fits["alpha2"])
    mean, sd = statistics.mean(values), statistics.stdev(values)
    row = summarise(fits).loc["labour_asymmetry"].drop("mode")
    assert list(row) == pytest.approx(
        [30, min(values), max(values), mean, statistics.median(values), sd, sd / mean]
    )


def test_the_mode_is_the_middle_of_the_fullest_tenth():
    summary = summarise(pd.DataFrame(BASIC | {"mu2": [15, 18.1, 18.2, 18.9, 22, 22, 25]}))
    assert summary.loc["mu2", "mode"] == pytest.approx(18.5)
    assert summary.loc["alpha2", "mode"] == 0.1


def test_the_summary_has_the_rows_and_columns_of_table_3_9():
    table = printed("rogers_castro", "table 3.9")
    summary = summarise(simulated(5, PEAK).assign(error=1.0))
    assert set(summary.index) == set(table.index) - {"observed_gmr"}
    assert list(summary.columns) == ["count", *table.columns]


def test_measuring_first_keeps_the_levels():
    fits = simulated(6) * [2, 1, 2, 1, 1, 1, 2]
    assert summarise(measure_many(fits)).equals(summarise(fits))
    assert summarise(fits).loc["gmr", "lowest"] > 1.5


def test_peaks_and_slopes_are_not_averaged_together():
    plain, peaks, slopes = simulated(3), simulated(2, PEAK), simulated(4, SLOPE)
    assert "a3" not in summarise(plain).index
    assert summarise(pd.concat([plain, peaks])).loc["a3", "count"] == 2
    mixed = summarise(pd.concat([plain, peaks, slopes]))
    assert mixed.index.intersection(["a3", "alpha3", "retirement_to_labour"]).empty
    assert list(mixed.loc[["mu2", "mu3"], "count"]) == [9, 2]


@pytest.mark.parametrize("function", [measure_many, trim, summarise])
@pytest.mark.parametrize(
    ("fits", "message"),
    [
        (pd.Series(BASIC), "must be a DataFrame"),
        (pd.DataFrame([BASIC]).T, r"no column a1.*fits\.T"),
        (pd.DataFrame([BASIC]).drop(columns="c"), "no column c"),
        (pd.DataFrame([BASIC])[[*BASIC, "c"]], "two columns called c"),
        (pd.DataFrame([BASIC | {"c": -1}], ["north"]), "row north: c is -1"),
        (pd.DataFrame([BASIC | {"mu2": np.nan}], ["north"]), "row north: mu2 is missing"),
        (pd.DataFrame([BASIC | {"a1": "0,02"}], ["north"]), "row north: a1 must hold numbers"),
        (pd.DataFrame([BASIC | {"mu3": 70}], ["north"]), "row north: The third component"),
    ],
)
def test_a_bad_table_is_refused(function, fits, message):
    with pytest.raises(InputError, match=message):
        function(fits)


@pytest.mark.parametrize("function", [trim, summarise])
@pytest.mark.parametrize("rows", [0, 2])
def test_a_table_without_a_fit_is_refused(function, rows):
    with pytest.raises(InputError, match="no fitted schedule"):
        function(pd.DataFrame(np.nan, range(rows), list(BASIC)))


@pytest.mark.parametrize("share", [-0.1, 1, 10, np.nan, [0.1, 0.2]])
def test_a_bad_share_is_refused(share):
    with pytest.raises(InputError, match="share"):
        trim(simulated(5), share)
