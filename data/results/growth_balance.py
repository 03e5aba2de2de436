"""Make growth_balance_points.csv and growth_balance_groups.csv from the census and death counts.

    python data/results/growth_balance.py FOLDER

The counts are not redistributed; `data/README.md` names their sources. FOLDER holds three tables of
males, each with a column `age` (lower bounds), and the censuses in `pop1` and `pop2`:

    mexico_males_1990_2000.csv        deaths_period; a last row for the age "unknown"
    puerto_rico_males_1980_1990.csv   deaths1985, ..., deaths1989
    south_africa_males_2001_2007.csv  deaths and mig, totals over the interval
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from migtools.growth_balance import Balance, balance


def mexico(folder: Path) -> dict[str, Balance]:
    """Unknown ages are shared out in proportion to the known ones, or dropped."""
    table = pd.read_csv(folder / "mexico_males_1990_2000.csv", index_col="age")
    known = table.drop("unknown").rename(index=int)
    treatments = {
        "Mexico": known * table.sum() / known.sum(),
        "Mexico, unknown ages dropped": known,
    }
    dates = ("1990-03-12", "2000-02-14")
    return {
        name: balance(counts["pop1"], counts["pop2"], counts["deaths_period"], dates)
        for name, counts in treatments.items()
    }


def puerto_rico(folder: Path) -> dict[str, Balance]:
    """Deaths for 1980-84 are lacking. The rates of 1985-89 stand in, or the deaths of 1985."""
    table = pd.read_csv(folder / "puerto_rico_males_1980_1990.csv", index_col="age")
    first, second, years = table["pop1"], table["pop2"], range(1985, 1990)
    # Both censuses were on 1 April, so 1 July is a quarter of a year further on.
    lived = sum(first + (second - first) * (year + 0.25 - 1980) / 10 for year in years)
    rates = sum(table[f"deaths{year}"] for year in years) / lived
    return {
        "Puerto Rico": balance(first, second, rates * 10 * np.sqrt(first * second), 10),
        "Puerto Rico, 1985 deaths": balance(first, second, 10 * table["deaths1985"], 10),
    }


def south_africa(folder: Path) -> dict[str, Balance]:
    """The one population here whose migrants are known."""
    table = pd.read_csv(folder / "south_africa_males_2001_2007.csv", index_col="age")
    dates = ("2001-10-10", "2007-02-15")
    counts = table["pop1"], table["pop2"], table["deaths"]
    return {"South Africa": balance(*counts, dates, migrants=table["mig"])}


def tables(folder: Path) -> dict[str, pd.DataFrame]:
    """The two tables, by file stem."""
    balances = mexico(folder) | puerto_rico(folder) | south_africa(folder)
    points = {
        n: b.points.drop(columns="residual").assign(years=b.years) for n, b in balances.items()
    }
    groups = {n: b.groups for n, b in balances.items()}
    return {
        f"growth_balance_{name}": pd.concat(parts, names=["population"]).round(8).reset_index()
        for name, parts in {"points": points, "groups": groups}.items()
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Make the growth balance tables from the counts.")
    parser.add_argument(
        "folder", type=Path, help="the folder that holds the three tables of counts"
    )
    for stem, table in tables(parser.parse_args().folder).items():
        table.to_csv(Path(__file__).with_name(f"{stem}.csv"), index=False, lineterminator="\n")
