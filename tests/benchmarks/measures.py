"""How long `Schedule.measures` takes. Labs and the bootstrap need about a millisecond."""

import time
import timeit
from dataclasses import replace

from migtools.schedules import Schedule

if __name__ == "__main__":
    reduced = Schedule(a1=0.02, alpha1=0.1, a2=0.06, mu2=20, alpha2=0.1, lambda2=0.4, c=0.003)
    peak = replace(reduced, a3=0.02, mu3=65, alpha3=0.3, lambda3=0.3)
    print(
        "CPU time of one call of Schedule.measures: the best of 5 runs of 200 calls, on one core."
    )
    for schedule in (reduced, replace(reduced, a3=0.00002, alpha3=0.07), peak):
        runs = timeit.repeat(schedule.measures, timer=time.process_time, number=200, repeat=5)
        print(f"{schedule.form}: {1000 * min(runs) / 200:.2f} ms")
