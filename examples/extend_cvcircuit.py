# %% [markdown]
# # From a design to a `CVCircuit` of your own
# Open this file as a notebook (Jupytext, VS Code, Spyder), or run it as a script.

# %%
import bosonic_qiskit
import numpy as np

import gqspi_compile as gq
from gqspi_backends.bosonic import to_cvcircuit

design = gq.compile(band=(-1, 3), kappa=0.25, degree=4, effort=0.2)
print(design)

# %% [markdown]
# Take the circuit for one signal, without its measurement. Its cutoff is confirmed for these
# gates. Gates that you add may need more, so ask for room, and for the laboratory frame, in
# which the mode's state is the physical one.

# %%
beta = 2.0
circuit = to_cvcircuit(design, beta=beta, frame="laboratory", cutoff=64, measure=False)
mode, qubit = circuit.qmregs[0][0], circuit.qubits[-1]
print(circuit.metadata)

# %% [markdown]
# Use the answer coherently: push the mode one way if the signal was inside, the other if not.

# %%
push = 0.5j if circuit.metadata["inside"] == 0 else -0.5j
circuit.cv_c_d(push, mode, qubit)

state, _, _ = bosonic_qiskit.util.simulate(circuit, return_fockcounts=False)
inside = state.probabilities([circuit.num_qubits - 1])[circuit.metadata["inside"]]
levels = state.probabilities(range(circuit.num_qubits - 1))
print(f"P(inside) = {inside:.6f}, predicted {design.response(beta):.6f}")
print(f"mean photon number {levels @ np.arange(64):.3f}, top level {levels[-1]:.0e}")
