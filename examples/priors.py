"""What is known of β beforehand, and classical noise on top of it."""

from pathlib import Path

import numpy as np

import gqspi_compile as gq

problem = gq.Problem(band=(-800, 1600), kappa=1 / 2048, degree=9)
earlier_signals = np.random.default_rng(0).normal(300, 900, 20_000)

for name, changes in {
    "uniform": {},
    "Gaussian": {"prior": "gaussian:300,900"},
    "samples of that Gaussian": {"prior": {"samples": earlier_signals}},
    "a file of densities": {"prior": Path(__file__).with_name("prior.csv")},
    "uniform, with noise on β": {"signal_noise": 150},
}.items():
    design = gq.compile(problem, **changes)
    print(f"{name:26} error {design.p_err:.5f}, bound {design.lower_bound:.5f}")
