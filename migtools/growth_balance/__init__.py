"""The general growth balance method, and its adjustment for migration (Hill and Queiroz, 2010).

Two censuses imply a death rate for the people aged x and over. Set against the recorded rate, for
every x, it gives a line whose slope tells what share of the deaths was recorded. Start with
`balance`, then call `fit` on its result. Equation numbers are the paper's.
"""

from migtools.growth_balance.balances import Balance, BalanceWarning, balance, from_points
from migtools.growth_balance.counts import deaths_from_census
from migtools.growth_balance.lines import Line, fit_line
from migtools.growth_balance.patterns import pattern
from migtools.growth_balance.results import Fit

__all__ = [
    "Balance",
    "BalanceWarning",
    "Fit",
    "Line",
    "balance",
    "deaths_from_census",
    "fit_line",
    "from_points",
    "pattern",
]
