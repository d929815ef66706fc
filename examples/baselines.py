"""The earlier symmetric protocol and the paper's optimiser, beside the convex route."""

import gqspi_compile as gq

problem = gq.Problem(band=(-800, 1600), kappa=1 / 2048, degree=6, offset=0)

for changes in ({}, {"protocol": "qspi"}, {"method": "nelder-mead"}):
    print(f"{changes!s:28} error {gq.compile(problem, **changes).p_err:.5f}")
