"""Fit Australia's 112 interstate flows of 2011-16, and write the results beside this file.

    python data/results/australia.py PATH/australia_2011_2016.csv

The input is not redistributed; data/README.md says where it comes from. It has a row per flow and
age group, with the columns schedule (such as AUS|2011-2016|ACT>NSW|F), age, migrants and exposure.
Age is age in 2016, and exposure is the origin's 2016 population in the group five years younger.
"""

import argparse
from pathlib import Path

import pandas as pd

from migtools import schedules


def inputs(observed: pd.DataFrame) -> dict[str, tuple[pd.DataFrame, pd.DataFrame, str]]:
    """For each table of results, the migrants, their base and the form to fit."""
    migrants, exposure = (
        observed.pivot(index="age", columns="schedule", values=name)
        for name in ("migrants", "exposure")
    )
    # The open group has no same-age base in the input. Any will do, since a fit leaves it out.
    same_age = exposure.shift(-1).ffill()
    return {
        "australia_fits": (migrants, exposure, "auto"),
        "australia_fits_with_peak": (migrants, exposure, "retirement_peak"),
        "australia_fits_same_age_base": (migrants, same_age, "auto"),
    }


def fit_flows(migrants: pd.DataFrame, exposure: pd.DataFrame, form: str) -> pd.DataFrame:
    """A row per flow: who moved where, how many, and the Poisson fit."""
    fits = schedules.fit_many(migrants / exposure, form, exposure)
    if problems := fits["problem"][fits["problem"] != ""].to_dict():
        raise ValueError(f"Some flows could not be fitted: {problems}")
    flows = fits.index.to_series().str.extract(r"(?P<origin>\w+)>(?P<destination>\w+)\|(?P<sex>.)$")
    flows["sex"] = flows["sex"].map({"F": "female", "M": "male"})
    flows["migrants"] = migrants.sum()
    return flows.join(fits.drop(columns="problem"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("observed", type=Path, help="the flows by age and sex, as CSV")
    for name, arguments in inputs(pd.read_csv(parser.parse_args().observed)).items():
        path = Path(__file__).with_name(f"{name}.csv")
        fit_flows(*arguments).to_csv(path, index=False, float_format="%.8g", lineterminator="\n")
