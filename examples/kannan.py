"""The first task of Kannan et al., "Exponential quantum advantage for learning signals with a
single qubit": their two-gate cat, then a compiled design, with ideal gates and on their cavity.

The signal has |α| = √k/2, and its phase θ has the density (1 ± 0.95 cos kθ)/2π: which sign?
By default this runs one small case. `python examples/kannan.py --whole-table` runs k = 2 to 10.
"""

import sys

import numpy as np
from scipy import special

import gqspi_compile as gq
from gqspi_compile.circuit import CD, Circuit, Measure, Rotate, Signal

CONTRAST = 0.95
PHASES = 2 * np.pi * np.arange(720) / 720
"""Enough to integrate every harmonic that these circuits have."""
TARGET_ERROR = 0.3
DEVICE = "cavity-15khz"


def question(k):
    ripple = CONTRAST * np.cos(k * PHASES)
    classes = {
        "values": np.tile(np.sqrt(k) / 2 * np.exp(1j * PHASES), 2),
        "labels": np.repeat(["inside", "outside"], len(PHASES)),
        "weights": np.append(1 + ripple, 1 - ripple),
    }
    return {"signal": "complex", "classes": classes}


def cat(k):
    """The qubit turns by z·cos θ, whose harmonic k is J_k(z). It is read at the peak of that."""
    z = special.jnp_zeros(k, 1)[0]
    alpha = 1j * z / (2 * np.sqrt(k))
    half, read = Rotate(np.pi / 4), Rotate(np.pi / 4, 0, k * np.pi / 2)
    circuit = Circuit((half, CD(alpha), Signal("complex"), CD(-alpha), read, Measure()))
    kick = np.sqrt(2) * abs(alpha)
    problem = gq.Problem(**question(k), degree=1, max_kick=kick)
    return gq.Design(problem, circuit, kick, "a cat"), 0.5 - CONTRAST / 2 * special.jv(k, z)


def cell(design):
    """Each shot sees a new signal of the same class, as in the experiment."""
    shots = design.shots_needed(TARGET_ERROR, shot_phase="fresh")
    return f"{design.p_err:.4f} with {2 * design.degree:2} gates; shots: {shots}"


if "--whole-table" in sys.argv:
    orders, ideal, noisy = range(2, 11), {"degree": 8, "max_kick": 3}, {"protocol": "best"}
else:
    orders, ideal, noisy = [3], {"degree": 2, "max_kick": 2, "effort": 0.05}, None

print(f"The error of one shot, and the shots for {1 - TARGET_ERROR:.0%} accuracy")
for k in orders:
    theirs, closed_form = cat(k)
    print(f"k = {k}")
    print(f"  cat, closed form        {closed_form:.4f}")
    print(f"  cat, ideal gates        {cell(theirs)}")
    print(f"  cat, {DEVICE}       {cell(theirs.under(device=DEVICE))}")
    print(f"  compiled, ideal gates   {cell(gq.compile(**question(k), **ideal))}", flush=True)
    if noisy is not None:
        ours = gq.compile(**question(k), device=DEVICE, **noisy)
        print(f"  compiled, {DEVICE}  {cell(ours)}", flush=True)
