"""When the two errors are not equally bad, and when one shot is not enough."""

import gqspi_compile as gq

problem = gq.Problem(band=(-800, 1600), kappa=1 / 2048, degree=13)

for changes in ({}, {"miss_cost": 10}, {"max_false_alarm": 0.001}, {"guard": 200}):
    design = gq.compile(problem, **changes)
    print(f"{changes!s:28} misses {design.miss_rate:.5f}, alarms {design.false_alarm_rate:.5f}")

design = gq.compile(problem)
print(f"9 shots err {design.error_after(9):.4f}; 1% takes {design.shots_needed(0.01)} shots")
