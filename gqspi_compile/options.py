"""Every problem option, with its help. Light enough for `gqspi --help` to import.

The command line, the TOML keys, `Problem` and the reference page all follow this table.
"""

MAX_DEGREE = 2000
MAX_SEED = 2**53
MAX_SHOTS = 10**10
DEFAULT_BACKEND = "bosonic-qiskit"

PROBLEM_OPTIONS: dict[str, tuple[str, str]] = {
    "band": ("LO HI", 'Where the answer is "inside". Repeatable. Either end may be infinite.'),
    "kappa": ("K", "The kick of each gate. Chosen by the compiler when it is left out."),
    "range": ("LO HI", "Where β can lie. Default ±π/2κ, or all of a prior that is not uniform."),
    "degree": ("D", f"The circuit has 2D conditional displacements. At most {MAX_DEGREE}."),
    "target_error": ("E", "Find the least degree whose error is at most E."),
    "offset": (
        "auto|VALUE",
        "The β at which the circuit undoes itself. Default auto, which may also swap the "
        "outcomes; 0 is exactly the paper's circuit.",
    ),
    "signal": ("KIND", "displacement (default), quadratic or squeeze."),
    "prior": ("PRIOR", "uniform (default), gaussian:MEAN,SD, or a file of densities or samples."),
    "protocol": ("NAME", "gqspi (default), qspi (symmetric) or free (every kick its own)."),
    "max_kick": ("K", "For the free protocol: the cap on √2·|α|. Default κ."),
    "signal_noise": ("SD", "The oscillator receives β plus fresh Gaussian noise of this width."),
    "miss_cost": ("C", 'The cost of saying "outside" wrongly. Default 1.'),
    "false_alarm_cost": ("C", 'The cost of saying "inside" wrongly. Default 1.'),
    "max_false_alarm": (
        "P",
        "Fewest misses, with false alarms on at most this share of β outside.",
    ),
    "guard": ("W", "A β within W of a band's edge counts as neither right nor wrong."),
    "probe_thermal": ("N", "Start from a thermal state with this mean photon number."),
    "probe_squeeze": ("R", "Start from a state whose x is scaled by exp(-R)."),
    "dephasing": (
        "GAMMA",
        "The oscillator's stray turn at each gate, in radians: one angle, a comma-separated "
        "list, or gaussian:MEAN,SD.",
    ),
    "dephasing_mode": ("MODE", "accumulating (default), or mirrored as in the paper."),
    "dephasing_draw": ("WHEN", "Draw a Gaussian turn per-shot (default) or per-gate."),
    "device": ("DEVICE", "A preset (cavity, ion-trap) or a device file."),
    "method": ("NAME", "convex (default), or nelder-mead, the paper's."),
    "effort": ("X", "Multiplies the number of starts. Default 1."),
    "theta": ("LIST", "Your own angles θ₀…θ_d, comma-separated, in place of solving."),
    "phi": ("LIST", "Your own angles φ₀…φ_d."),
    "lambda0": ("ANGLE", "Your own λ₀. Default 0."),
    "seed": ("S", "Seeds every random choice. Default 0."),
    "title": ("TEXT", "A label for results and the report."),
}
