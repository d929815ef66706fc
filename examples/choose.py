"""Let the compiler choose the degree, or the kick."""

import gqspi_compile as gq

band = (-804, 1608)
print("least degree for 2%:", gq.compile(band=band, kappa=1 / 2048, target_error=0.02).degree)

design = gq.compile(band=band, range=(-3217, 3217), degree=13)
print(f"best kappa {design.kappa:.6f}, error {design.p_err:.4f}")

try:
    gq.compile(band=(-0.8, 1.6), kappa=0.5, target_error=0.02, effort=0.3)
except gq.InputError as refusal:
    print("refused:", refusal)
