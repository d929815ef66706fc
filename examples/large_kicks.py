"""At hardware-sized kicks the probe's width matters. Squeeze it, or free the kicks."""

import gqspi_compile as gq

problem = gq.Problem(band=(-0.8, 1.6), kappa=0.5, degree=3, effort=0.2)

for changes in ({}, {"probe_thermal": 0.5}, {"probe_squeeze": 0.7}, {"protocol": "free"}):
    design = gq.compile(problem, **changes)
    print(f"{changes!s:24} error {design.p_err:.4f}")
print(f"homodyne on the vacuum   error {design.baselines.vacuum_homodyne:.4f}")
