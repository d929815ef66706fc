"""From a band to a decision, an error rate and OpenQASM 3."""

import gqspi_compile as gq

design = gq.compile(band=(-800, 1600), kappa=1 / 2048, degree=13)
print(design)
print(gq.run_shots(design, beta=2000, shots=100))
print(gq.run_trials(design, trials=1000))
gq.export(design, "design.qasm", format="qasm3")
