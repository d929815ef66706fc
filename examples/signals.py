"""Quadratic and squeeze signals, which have no period and so need a range."""

import gqspi_compile as gq

for signal in ("quadratic", "squeeze"):
    design = gq.compile(signal=signal, band=(0.1, "inf"), range=(-0.6, 0.6), kappa=0.6, degree=3)
    print(design)
    print(gq.run_shots(design, beta=0.5, shots=200))
    gq.export(design, f"{signal}.qasm", format="qasm3", beta=0.5)
