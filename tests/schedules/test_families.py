"""The standards, the builder and the sixty families; and section 3's claims about them."""

from dataclasses import asdict
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from migtools import InputError, schedules
from migtools.schedules import Schedule
from migtools.teaching import printed

COLUMNS = {
    "sweden_male": ("3.3", "men"),
    "sweden_female": ("3.3", "women"),
    "sweden_male_peak": ("3.3", "men with peak"),
    "sweden_female_peak": ("3.3", "women with peak"),
    "uk_male": ("3.5", "men"),
    "uk_female": ("3.5", "women"),
    "uk_male_peak": ("3.5", "men with peak"),
    "uk_female_peak": ("3.5", "women with peak"),
    "japan_male": ("3.6", "Japan men"),
    "japan_female": ("3.6", "Japan women"),
    "netherlands_male_slope": ("3.6", "Netherlands men"),
    "netherlands_female_slope": ("3.6", "Netherlands women"),
    "ussr": ("3.7", "USSR"),
    "us_peak": ("3.7", "United States"),
    "hungary": ("3.7", "Hungary"),
    "hungary_slope": ("3.7", "Hungary with slope"),
}
RATIOS = ["child_dependency", "labour_asymmetry", "parental_regularity", "child_to_constant"]
WORDS = ["peaking", "dominance", "symmetry", "regularity"]


@pytest.mark.parametrize("name", COLUMNS)
def test_a_national_standard_is_its_printed_column_at_unit_gmr(name):
    number, column = COLUMNS[name]
    expected = printed("rogers_castro", f"table {number}", corrected=True)[column].dropna()
    schedule = schedules.standard(name)
    expected[expected.index.isin(["a1", "a2", "a3", "c"])] /= Schedule(**expected).gmr
    assert schedule.parameters.to_dict() == pytest.approx(expected.to_dict(), rel=1e-12)
    assert schedule(np.arange(95) + 0.5).sum() == pytest.approx(1)
    forms = {"peak": "retirement_peak", "slope": "upward_slope"}
    assert schedule.form == forms.get(name.split("_")[-1], "reduced")


def test_the_basic_standard_is_table_4_2():
    table = printed("rogers_castro", "table 4.2", corrected=True).iloc[:, 0]
    expected = Schedule(**table[["a1", "alpha1", "a2", "mu2", "alpha2", "lambda2", "c"]])
    assert asdict(schedules.standard()) == pytest.approx(asdict(expected.scaled()))


def test_every_standard_is_listed_and_an_unknown_name_lists_them():
    assert schedules.standard_names() == ["basic", *COLUMNS]
    with pytest.raises(InputError, match="name is 'Sweden'.*'sweden_male'"):
        schedules.standard("Sweden")


@given(
    mu2=st.floats(10, 45),
    ratios=st.tuples(st.floats(0.01, 5), st.floats(0.3, 30), st.floats(0, 8), st.floats(0.3, 700)),
    alpha2=st.floats(0.01, 1),
)
def test_from_dimensions_has_what_was_asked_for(mu2, ratios, alpha2):
    s = schedules.from_dimensions(mu2, *ratios[:3], child_to_constant=ratios[3], alpha2=alpha2)
    assert (s.form, s.mu2, s.alpha2) == ("reduced", mu2, alpha2)
    assert (s.a1 / s.a2, s.lambda2 / s.alpha2, s.alpha1 / s.alpha2, s.a1 / s.c) == pytest.approx(
        ratios
    )
    assert s(np.arange(95) + 0.5).sum() == pytest.approx(1)


def test_from_dimensions_recovers_a_printed_schedule_from_its_printed_ratios():
    column = printed("rogers_castro", "table 2.1")["2 men"]
    schedule = schedules.from_dimensions(**column[["mu2", "alpha2", *RATIOS]]).scaled(column["gmr"])
    assert schedule.measures()["high_peak"] == pytest.approx(column["high_peak"], abs=0.05)
    assert schedule.measures()["mean_age"] == pytest.approx(column["mean_age"], abs=0.2)


def test_from_dimensions_allows_no_children():
    schedule = schedules.from_dimensions(child_dependency=0)
    assert (schedule.a1, schedule.c, schedule.gmr) == pytest.approx((0, 0, 1))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("mu2", value) for value in (-1, 200, np.nan, "20", [18, 20])],
        ("child_dependency", -0.1),
        ("labour_asymmetry", 0),
        ("labour_asymmetry", 0.001),
        ("parental_regularity", -1),
        ("child_to_constant", 0),
        ("child_to_constant", np.inf),
        ("alpha2", 0),
        ("alpha2", None),
    ],
)
def test_from_dimensions_names_a_bad_argument(name, value):
    with pytest.raises(InputError, match=f"^{name} "):
        schedules.from_dimensions(**{name: value})


def test_the_sixty_are_twenty_distinct_families_of_each_form():
    sixty = schedules.sixty_families()
    assert sixty["form"].value_counts().to_dict() == dict.fromkeys(
        ["reduced", "retirement_peak", "upward_slope"], 20
    )
    assert not sixty.drop(columns="schedule").duplicated().any()
    for _, form in sixty.groupby("form"):
        average, extreme = (form[form["kind"] == kind] for kind in ("average", "extreme"))
        assert ((average[WORDS] != "any").to_numpy() == np.eye(4)).all()
        assert set(average[WORDS].to_numpy().flat) == {"any", "average", "regular"}
        high = extreme[["mu2", *RATIOS[:3]]] > [22, 2 / 5, 5, 6 / 5]
        assert set(high.itertuples(index=False)) == set(product([False, True], repeat=4))
        assert not extreme[WORDS].isin(["any", "average", "regular"]).any(axis=None)


def test_each_family_has_a_schedule_of_its_own_values():
    for row in schedules.sixty_families().to_dict("records"):
        measures = row["schedule"].measures()
        assert (row["schedule"].form, row["schedule"].mu2) == (row["form"], row["mu2"])
        assert list(measures[["gmr", *RATIOS[:3]]]) == pytest.approx(
            [1, *(row[name] for name in RATIOS[:3])]
        )
        assert np.isnan(measures["retirement_peak"]) == (row["form"] != "retirement_peak")


def graph_3_2(mu2=18, lambda2=0.3, delta12=None, delta1c=None):
    """The measures of one kind of curve, in each panel and at each alpha2."""
    rows = []
    for dependency, constant, alpha2 in product([0.2, 0.8], [22, 2.6], [0.3, 0.06]):
        schedule = schedules.from_dimensions(
            mu2,
            delta12 or dependency,
            lambda2 / alpha2,
            child_to_constant=delta1c or constant,
            alpha2=alpha2,
        )
        measures = schedule.measures()
        rows.append({**measures, "start": schedule(0), "top": schedule(measures["high_peak"])})
    return pd.DataFrame(rows)


CURVES = [(18, 0.3), (26, 0.3), (26, 1.2)]


@pytest.mark.ledger("rogers_castro", "claim: mu2 moves the peak to the right and lambda2 raises it")
def test_what_mu2_and_lambda2_do_in_graph_3_2():
    early, late, steep = (graph_3_2(*curve) for curve in CURVES)
    assert (late["high_peak"] > early["high_peak"]).all()
    assert (steep["top"] > late["top"]).all()
    assert (steep["high_peak"] < late["high_peak"]).any()  # so lambda2 is not what moves it right


@pytest.mark.ledger(
    "rogers_castro", "claim: child dependency raises the intercept and lowers the labour hump"
)
@pytest.mark.parametrize("curve", CURVES)
def test_what_child_dependency_does_in_graph_3_2(curve):
    low, high = graph_3_2(*curve, delta12=0.2), graph_3_2(*curve, delta12=0.8)
    assert (high["start"] > low["start"]).all()
    assert (high["hump_height"] < low["hump_height"]).all()


@pytest.mark.ledger(
    "rogers_castro", "claim: the constant changes the mean age but not the turning points or shifts"
)
@pytest.mark.parametrize("curve", CURVES)
def test_what_the_constant_does_in_graph_3_2(curve):
    small, large = graph_3_2(*curve, delta1c=22), graph_3_2(*curve, delta1c=2.6)
    pure = ["low_point", "high_peak", "labour_shift", "parental_shift"]
    assert large[pure].to_numpy() == pytest.approx(small[pure].to_numpy())
    assert (large["mean_age"] > small["mean_age"] + 1).all()
