"""How long the growth balance takes: 10,000 unadjusted fits, and 1,000 iterated ones."""

import time
import warnings

from migtools import growth_balance, simulate


def populations():
    """Counts in 18 five-year groups for the 4 regions of 25 simulated countries."""
    cases = []
    for seed in range(25):
        land = simulate.country(seed, moves=0.002, emigration=0.005)
        tables = land.census(0), land.census(10), land.registered_deaths(coverage=0.8)
        cases += [[table[region] for table in tables] for region in land.regions]
    return cases


def timed(cases, **options):
    """Seconds on the clock and of CPU to go from each case's counts to its completeness."""
    wall, cpu = time.perf_counter(), time.process_time()
    for first, second, deaths in cases:
        _ = growth_balance.balance(first, second, deaths, 10).fit(**options).completeness
    return time.perf_counter() - wall, time.process_time() - cpu


def main():
    warnings.simplefilter("ignore", growth_balance.BalanceWarning)
    cases = populations()
    wall, cpu = timed(100 * cases)
    print(f"10,000 unadjusted fits in {wall:.2f} s ({cpu:.2f} s of CPU); the target is 5 s.")
    wall, cpu = timed(10 * cases, migration="standard")
    print(f"1,000 iterated fits with the standard pattern in {wall:.2f} s ({cpu:.2f} s of CPU).")
    print(
        "Method: 100 simulated populations in five-year groups, in turn, in one process. Each fit "
        "starts from pandas Series and includes the checks, the points and the line."
    )


if __name__ == "__main__":
    main()
