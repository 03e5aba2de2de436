"""Write the example files: a simulated country, published with the faults of real agency files.

Run `python data/examples/make.py`. Women and men are two runs of `simulate.country`, whose years
20, 25 and 30 are called 2010, 2015 and 2020. Men die sooner, and only men emigrate. The censuses
count everybody, but some ages are rounded or unknown. The register holds 80% of the deaths.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from migtools import ages, simulate

REGIONS = {"Capital": "Capital", "Coast": "Costa", "Plains": "Llanos", "Highlands": "Sierra"}
YEARS = {2010: 20, 2015: 25, 2020: 30}
FIVES = range(0, 90, 5)
WOMEN = simulate.country(seed=14, years=30, ages=range(101))
MEN = simulate.country(seed=14, years=30, ages=range(101), mortality=1.3, emigration=0.004)
SEXES = {"Hombres": MEN, "Mujeres": WOMEN}
ROUNDING = {5: 0.10, 10: 0.06}  # The shares of adults who give the nearest multiple as their age.
UNKNOWN, REGISTERED = 0.012, 0.8


def weights(sex: str, year: int) -> np.ndarray:
    """A factor for each age at the start of `year`, so that 105 boys are born to 100 girls."""
    factors = np.full((len(MEN.ages), 1), 1.05 if sex == "Hombres" else 1.0)
    for age, born in enumerate(reversed(range(year))):
        girls, own = (land.births(born, born + 1).sum() for land in (WOMEN, SEXES[sex]))
        factors[age] *= girls / own
    return factors


def census(sex: str, year: int) -> pd.DataFrame:
    """Counts by reported age and region. The unknown ages are in the last row, -1."""
    true = weights(sex, YEARS[year]) * SEXES[sex].population(YEARS[year])
    reported = true.copy()
    for step, share in ROUNDING.items():
        for age in range(18, 95):
            reported.loc[age] -= share * true.loc[age]
            reported.loc[(age + step // 2) // step * step] += share * true.loc[age]
    reported = ages.regroup(reported * (1 - UNKNOWN), range(86))
    reported.loc[-1] = UNKNOWN * true.sum()
    return reported.round().astype(int)


def dotted(number: float) -> str:
    return f"{number:,.0f}".replace(",", ".")


def census_file() -> bytes:
    """Two header rows, merged cells, cp1252, and two labels that a spreadsheet made dates."""
    names = ["0-4", "05-sep", "oct-14", *ages.labels(FIVES)[3:-1], "85 y más", "No especificado"]
    counts = [census(sex, year) for year in YEARS for sex in SEXES]
    lines = [
        "Cuadro 1. Población por región, edad y sexo (datos simulados);;;;;;;",
        ";;;;;;;",
        "Región;Grupo de edad;2010;;2015;;2020;",
        ";" + ";Hombres;Mujeres" * 3,
    ]
    for name, regions in {"País": list(REGIONS), **{v: [k] for k, v in REGIONS.items()}}.items():
        single = pd.concat([table[regions].sum(axis=1) for table in counts], axis=1)
        rows = [single.sum(), *ages.regroup(single.drop(-1), FIVES).to_numpy(), single.loc[-1]]
        for label, row in zip(["Total", *names], rows, strict=True):
            lines.append(";".join([name if label == "Total" else "", label, *map(dotted, row)]))
    lines += [";;;;;;;", "Nota: población al 1 de enero. El país no existe.;;;;;;;", ""]
    return "\r\n".join(lines).encode("cp1252")


def single_ages_file() -> bytes:
    """Columns lined up with spaces, and spaces between the thousands."""
    table = pd.DataFrame({sex: census(sex, 2020).sum(axis=1) for sex in SEXES})
    names = ["Menores de 1", *map(str, range(1, 85)), "85 y más", "No especificado", "Total"]
    lines = ["Población del país por edad simple, 2020 (datos simulados)", ""]
    lines.append(f"{'Edad':<16}{'Hombres':>12}{'Mujeres':>12}")
    for name, (men, women) in zip(names, [*table.to_numpy(), table.sum()], strict=True):
        lines.append(f"{name:<16}{men:>12,}{women:>12,}".replace(",", " "))
    return "\n".join([*lines, ""]).encode()


def deaths_file() -> bytes:
    """Ages across the columns, with 0-4 beside its parts and a dash for zero."""
    bounds = [0, 1, *FIVES[1:]]
    names = ["Total", "0 a 4 años", "Menores de 1 año"]
    names += [f"{group.replace('-', ' a ')} años" for group in ages.labels(bounds)[1:-1]]
    lines = [
        "Defunciones registradas de 2010 a 2019 (datos simulados)",
        ",".join(["Región", "Sexo", *names, "85 años y más", "Edad ignorada"]),
    ]
    for sex, land in SEXES.items():
        deaths = sum(
            (weights(sex, y) + weights(sex, y + 1))
            / 2
            * land.registered_deaths(y, y + 1, REGISTERED)
            for y in range(20, 30)
        )
        deaths = ages.regroup(deaths, bounds).round().astype(int).rename(columns=REGIONS)
        deaths.insert(0, "País", deaths.sum(axis=1))
        for region, row in deaths.items():
            lines.append(",".join(map(str, [region, sex, row.sum(), row.loc[:1].sum(), *row, "-"])))
    return "\n".join([*lines, "- Cero.", ""]).encode("utf-8-sig")


def births_file() -> bytes:
    """A clean table with no ages, for pandas."""
    births = {year: WOMEN.births(YEARS[year], YEARS[year] + 5) for year in (2010, 2015)}
    lines = ["region,period,girls"]
    for year, girls in births.items():
        lines += [f"{REGIONS[region]},{year}-{year + 4},{n:.0f}" for region, n in girls.items()]
    return "\n".join([*lines, ""]).encode()


def moves_file() -> bytes:
    """Points between the thousands, and no total to prove it. The moves are a Poisson draw."""
    expected, people = (
        ages.regroup(table.sum(axis=1), FIVES)
        for table in (WOMEN.departures(29, 30), WOMEN.person_years(29, 30))
    )
    moves = np.random.default_rng(14).poisson(expected)
    lines = [
        "Mujeres que cambiaron de región en 2019 (datos simulados)",
        "Edad;Migrantes;Población",
    ]
    for label, *row in zip(ages.labels(FIVES), moves, people, strict=True):
        lines.append(";".join([label, *map(dotted, row)]))
    return "\n".join([*lines, ""]).encode()


FILES = {
    "census.csv": census_file,
    "single_ages.txt": single_ages_file,
    "deaths.csv": deaths_file,
    "births.csv": births_file,
    "moves.csv": moves_file,
}

if __name__ == "__main__":
    for file, content in FILES.items():
        Path(__file__).with_name(file).write_bytes(content())
