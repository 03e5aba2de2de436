"""The questions of a problem set. Each docstring is what the student reads, and each body is the
worked answer: it fills the teacher's key, and is copied into the key's notebook."""

import pandas as pd

from migtools import growth_balance, lexis, lifetable, rates, schedules, survival

Tables = dict[str, pd.DataFrame]


def question_1(data: Tables) -> dict[str, float]:
    """**The register** (chapters 12 and 13). For the whole nation, fit the growth balance from 15+
    to 75+, plain and then adjusted for migration with the standard pattern. What per cent of the
    deaths is registered, by each? Plot both lines. What could explain the plain intercept? If the
    library warns you, say what you make of it.
    """
    nation = [data[name].sum(axis=1) for name in ("first", "second", "deaths")]
    balance = growth_balance.balance(nation[0], nation[1], nation[2], years=5)
    return {
        "completeness, plain (%)": 100 * balance.fit().completeness,
        "completeness, adjusted (%)": 100 * balance.fit(migration="standard").completeness,
    }


def question_2(data: Tables) -> dict[str, float]:
    """**Vital statistics** (chapters 1 and 2). Estimate the Capital's net migration from its
    totals, with the deaths as registered. Give the count, and the rate per 1,000 person-years.
    """
    start, end, births, deaths = (
        data[name]["Capital"].sum() for name in ("first", "second", "births", "deaths")
    )
    net = rates.net_migration(start, end, births, deaths)
    return {
        "vital statistics, count": net,
        "vital statistics, rate": 1000 * rates.annual_rate(net, start, end, years=5),
    }


def question_3(data: Tables) -> dict[str, float]:
    """**Census survival** (chapters 3 to 5). Plot the nation's census survival ratios: what do they
    say about the censuses? Use them for a forward estimate of the Capital's net migration. Give the
    count for ages 5 and over at the second census, and its rate per 1,000 of their person-years.
    """
    ratios = survival.census_ratios(data["first"].sum(axis=1), data["second"].sum(axis=1), years=5)
    first, second = data["first"]["Capital"], data["second"]["Capital"]
    net = survival.net_migration(first, second, ratios, years=5)["forward"].sum()
    rate = rates.annual_rate(net, first.sum(), second.loc[5:].sum(), years=5)
    return {"census survival, count": net, "census survival, rate": 1000 * rate}


def question_4(data: Tables) -> dict[str, float]:
    """**The life table** (chapters 6 and 7). Repeat question 3 with a life table for women, built
    from the adjusted death rates of question 1. Then plot the Capital's period-cohort rates, and
    give the rate per 1,000 of those who are 25-29 at the second census.
    """
    nation = [data[name].sum(axis=1) for name in ("first", "second", "deaths")]
    fit = growth_balance.balance(nation[0], nation[1], nation[2], years=5).fit(migration="standard")
    table = lifetable.from_rates(fit.death_rates["adjusted"], "female")
    first, second = data["first"]["Capital"], data["second"]["Capital"]
    net = lexis.net_migration(first, second, table, births=None)
    rate = rates.annual_rate(net.sum(), first.sum(), second.loc[5:].sum(), years=5)
    return {
        "life table, count": net.sum(),
        "life table, rate": 1000 * rate,
        "life table, rate at 25-29": 1000 * lexis.period_cohort_rates(net, first, second).loc[25],
    }


def question_5(data: Tables) -> dict[str, float]:
    """**The age pattern** (chapters 8 and 9). Fit the reduced model schedule to the survey, by the
    Poisson likelihood, and plot it. Give the age of the high peak and the gross migraproduction
    rate.
    """
    people, moves = data["survey"]["people"], data["survey"]["moves"]
    measures = schedules.fit(moves / people, "reduced", exposure=people).schedule.measures()
    return {"high peak": measures["high_peak"], "gmr": measures["gmr"]}


QUESTIONS = [question_1, question_2, question_3, question_4, question_5]

JUDGEMENT = """**Your report** (chapter 15). In 200 words, tell the minister whether the Capital is
gaining or losing people by migration, and how fast. Why do your three rates differ? Which do you
trust most, and what flaw in the data would you be unable to see?"""
