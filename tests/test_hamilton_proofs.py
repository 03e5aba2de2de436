"""Each of Hamilton's equations that follows from others, and each misprint, proved with SymPy."""

import pytest
import sympy as sp
from sympy import exp, log

P0, Pt, t, s, u, r = sp.symbols("P0 Pt t s u r", positive=True)
B, D, Mi, Mo, x = sp.symbols("B D Mi Mo x", real=True)


def same(*sides):
    return all(sp.simplify(sp.expand_log(a - sides[0], force=True)) == 0 for a in sides[1:])


def steady_rate(start, end):
    """Equation 6, solved."""
    return sp.solve(sp.Eq(exp(x * t), end / start), x)[0]


def lived(start, end):
    """The integral of equation 11."""
    return sp.integrate(start * exp(r * u), (u, 0, t)).subs(r, steady_rate(start, end))


def agree_up_to_the_square(exact, approximate, start):
    """The relative gap is (rt)^2 / 12, in size, and higher powers."""
    gap = sp.simplify((approximate / exact).subs(Pt, start * exp(x))) - 1
    return sp.series(gap, x, 0, 3).removeO() in (x**2 / 12, -(x**2) / 12)


Y, growth = lived(P0, Pt), steady_rate(P0, Pt)


@pytest.mark.ledger("hamilton", "equation 7", "equation 8", "equation 11", "equation 16")
def test_the_two_growth_rates():
    discrete = (Pt / P0) ** (1 / t) - 1
    assert same((1 + discrete) ** t, Pt / P0)
    assert same(growth, log(1 + discrete), log(Pt / P0) / t)
    assert same(discrete, exp(growth) - 1)
    assert same(P0 * exp(growth * t), Pt)
    assert same(growth * t, log(Pt / P0))


@pytest.mark.ledger("hamilton", "equation 9", "equation 10")
def test_the_exponential_series():
    n = sp.symbols("n", integer=True)
    assert same(sp.summation(r**n / sp.factorial(n), (n, 0, sp.oo)), exp(r))
    assert same(sp.summation(r**n / sp.factorial(n), (n, 1, sp.oo)), exp(r) - 1)


@pytest.mark.ledger("hamilton", "equation 12", "equation 13", "equation 14", "equation 41")
def test_person_years():
    assert same(Y, (Pt - P0) * t / log(Pt / P0), (Pt - P0) / growth)
    assert same(growth, (Pt - P0) / Y)
    assert sp.limit(Y.subs(Pt, P0 * exp(x)).simplify(), x, 0) == P0 * t


@pytest.mark.ledger("hamilton", "equation 15", "equation 17", "equation 18")
def test_the_mean_population_and_coales_series():
    assert agree_up_to_the_square(Y, (P0 + Pt) * t / 2, P0)
    on_mean = ((Pt - P0) / ((Pt + P0) / 2)).subs(Pt, P0 * exp(x))
    series = sp.series(sp.simplify(on_mean), x, 0, 7).removeO()
    assert series == x - x**3 / 12 + x**5 / 120


@pytest.mark.ledger("hamilton", "equation 19", "equation 20", "equation 21")
def test_converting_between_bases():
    Ri, Rt, Rm = (Pt - P0) / P0, (Pt - P0) / Pt, 2 * (Pt - P0) / (P0 + Pt)
    assert same(Ri, 2 * Rm / (2 - Rm), Rt / (1 - Rt)) and not same(Ri, 2 * Rm / (2 + Rm))
    assert same(Rt, Ri / (1 + Ri), 2 * Rm / (2 + Rm)) and not same(Rt, 2 * Rm / (2 - Rm))
    assert same(Rm, 2 * Ri / (2 + Ri), 2 * Rt / (2 - Rt))
    assert not same(Rm, 2 * Ri / (2 - Ri)) and not same(Rm, 2 * Rt / (2 + Rt))


# Stays, by way in (present, born, arrived) and way out (present, died, left).
stays = sp.Matrix(3, 3, sp.symbols("n:3:3"))
start, births, arrivals = (sum(stays.row(k)) for k in range(3))
end, deaths, departures = (sum(stays.col(k)) for k in range(3))
Dx, Mox, Bx, Mix = stays[0, 1], stays[0, 2], stays[1, 0], stays[2, 0]
Bd = Db = stays[1, 1]
Bom = Mob = stays[1, 2]
Mid = Dim = stays[2, 1]
Mio = Moi = stays[2, 2]


@pytest.mark.ledger("hamilton", "equation 22", "equation 23", "equation 24", "equation 25")
@pytest.mark.ledger("hamilton", "equation 30")
def test_the_twelve_components():
    assert same(births, Bx + Bom + Bd, Bx + Mob + Db)
    assert same(deaths, Dx + Dim + Db, Dx + Mid + Bd)
    assert same(arrivals, Mix + Mid + Mio, Mix + Dim + Mio)
    assert same(departures, Mox + Mob + Moi, Mox + Bom + Moi)


@pytest.mark.ledger("hamilton", "equation 26", "equation 27", "equation 28", "equation 29")
@pytest.mark.ledger("hamilton", "equation 38")
def test_the_overlaps_cancel():
    assert same(births - deaths, Bx - Dx + Bom - Dim)
    assert same(arrivals - departures, Mix - Mox + Dim - Bom)
    assert same(end - start, births - deaths + arrivals - departures, Bx - Dx + Mix - Mox)
    assert same((end - start) / x, births / x - deaths / x + arrivals / x - departures / x)
    assert same(arrivals - departures, (end - start) - (births - deaths))


@pytest.mark.ledger("hamilton", "equation 32", "equation 33", "equation 34", "equation 35")
@pytest.mark.ledger("hamilton", "equation 36", "equation 37")
def test_the_probability_type_rates():
    at_risk = P0 + (B + Mi - D) / ((P0 + Pt) / 2) * P0 / 2
    assert same(at_risk, P0 + P0 / (P0 + Pt) * (B + Mi - D))
    out = Mo / at_risk
    assert same(out, Mo / (P0 + P0 / (P0 + Pt) * (B - D + Mi)))
    assert not same(out, Mo / (P0 + P0 / (P0 + Pt)) * (B - D + Mi))
    backwards = {P0: Pt, Pt: P0, B: D, D: B, Mi: Mo, Mo: Mi}
    inward = out.subs(backwards, simultaneous=True)
    assert same(inward, Mi / (Pt - Pt / (P0 + Pt) * (B - D - Mo)))
    assert same(inward.subs({Mo: 0, Mi: x}), x / (Pt - Pt / (P0 + Pt) * (B - D)))
    assert same(-out.subs({Mi: 0, Mo: -x}), x / (P0 + P0 / (P0 + Pt) * (B - D)))


@pytest.mark.ledger("hamilton", "equation 39", "equation 40")
def test_the_net_rate():
    assert agree_up_to_the_square(Mi / Y, 2 * Mi / (t * (Pt + P0)), P0)
    assert same(Mi / Y, Mi * (growth * t) / (t * (Pt - P0)))


forward, reverse = Pt - s * P0, Pt / s - P0


@pytest.mark.ledger("hamilton", "equation 43", "equation 44", "equation 45", "equation 46")
def test_forward_and_reverse_give_one_rate():
    rate = log(Pt / (s * P0)) / t
    assert same(rate, steady_rate(s * P0, Pt), steady_rate(P0, Pt / s))
    assert same(sp.solve(sp.Eq(s * (P0 + x), Pt), x)[0], reverse, forward / s)
    on_mean = 2 * forward / ((s * P0 + Pt) * t)
    assert same(on_mean, 2 * s * reverse / ((s * P0 + Pt) * t))
    assert agree_up_to_the_square(rate, on_mean, s * P0)


@pytest.mark.ledger("hamilton", "equation 47", "equation 48", "equation 49", "equation 50")
def test_a_cohorts_probability_type_rates():
    loss, gain = forward / (s * P0), forward / Pt
    assert loss.subs(Pt, 0) == -1 and sp.limit(gain, Pt, sp.oo) == 1
    assert sp.limit(loss, Pt, sp.oo) == sp.oo  # so the body's equation 48 has no upper limit
    assert same(reverse / P0, loss)
    assert same(reverse / (Pt / s), gain) and not same(gain, (Pt - P0) / Pt)


@pytest.mark.ledger("hamilton", "equation 51", "equation 52", "equation 53", "equation 54")
@pytest.mark.ledger("hamilton", "equation 57")
def test_previous_residence():
    stayers = sp.symbols("stayers")
    counted, survivors = stayers + Mi, stayers + Mo
    assert same(survivors, counted - (Mi - Mo))
    assert same((counted + survivors) / 2, counted - (Mi - Mo) / 2)
    on_mean = 2 * (counted - survivors) / (t * (counted + survivors))  # equation 46
    assert same(on_mean, 2 * (Mi - Mo) / (t * (counted + survivors)))
    assert not same(on_mean, (2 * Mi - Mo) / (t * (counted + survivors)))
    for flow in (Mi, Mo):
        exact = flow / lived(s * P0, Pt)
        assert agree_up_to_the_square(exact, 2 * flow / (t * (Pt + s * P0)), s * P0)
