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
    "range": (
        "LO HI",
        "Where the signal can lie. Default ±π/2κ, or all of a prior that is not uniform.",
    ),
    "degree": ("D", f"The circuit has 2D conditional displacements. At most {MAX_DEGREE}."),
    "target_error": ("E", "Find the least degree whose error is at most E."),
    "offset": (
        "auto|VALUE",
        "The signal at which the circuit undoes itself. Default auto, which may also swap the "
        "outcomes; 0 is exactly the paper's circuit.",
    ),
    "signal": (
        "KIND",
        "displacement (default, of known phase), quadratic, squeeze, or complex (a displacement "
        "of unknown phase, whose bands, range and prior are of |α|).",
    ),
    "prior": (
        "PRIOR",
        "uniform (default), gaussian:MEAN,SD, values:A,B (single values; weigh them as A@0.9), "
        "uniform-area (for complex), or a file of densities or samples, as FILE or "
        "FILE:column=NAME.",
    ),
    "phase": (
        "PHASE",
        "The phase of a complex signal: uniform (default), or gaussian:MEAN,SD in radians.",
    ),
    "classes": (
        "FILE",
        "Labelled signals, in place of bands and a prior: columns beta (or re and im), label, and "
        "perhaps weight. Name others as FILE:label=NAME.",
    ),
    "units": (
        "beta|alpha",
        "Default beta. With alpha, every signal value that is typed or shown is a coherent "
        "amplitude, α = −β/√2.",
    ),
    "calibration": (
        "SIZE",
        'The signal that displaces by α = 1, such as "13.8 nm". Signal values then carry units.',
    ),
    "protocol": (
        "NAME",
        "gqspi (default), qspi (symmetric), free (every kick its own; the default for complex), "
        "or best (chooses the protocol, the degree and the kicks).",
    ),
    "max_kick": (
        "K",
        "For free and best: the cap on √2·|α| of a gate. Default κ. A complex signal with no κ "
        "takes the device's cap, or else 2.",
    ),
    "signal_noise": (
        "SD",
        "The oscillator receives the signal plus fresh Gaussian noise of this width.",
    ),
    "miss_cost": ("C", 'The cost of saying "outside" wrongly. Default 1.'),
    "false_alarm_cost": ("C", 'The cost of saying "inside" wrongly. Default 1.'),
    "max_false_alarm": (
        "P",
        "Fewest misses, with false alarms on at most this share of the signals outside.",
    ),
    "guard": ("W", "A signal within W of an edge counts as neither right nor wrong."),
    "probe_thermal": ("N", "Start from a thermal state with this mean photon number."),
    "probe_squeeze": ("R", "Start from a state whose x is scaled by exp(-R)."),
    "dephasing": (
        "GAMMA",
        "The oscillator's stray turn at each gate, in radians: one angle, a comma-separated "
        "list, or gaussian:MEAN,SD.",
    ),
    "dephasing_mode": ("MODE", "accumulating (default), or mirrored as in the paper."),
    "dephasing_draw": ("WHEN", "Draw a Gaussian turn per-shot (default) or per-gate."),
    "device": (
        "DEVICE",
        "A preset (cavity, cavity-15khz, cavity-33khz, ion-trap) or a device file.",
    ),
    "detection_efficiency": ("E", "Add the baselines of a detector with this efficiency."),
    "method": ("NAME", "convex (default), or nelder-mead, the paper's."),
    "effort": ("X", "Multiplies the number of starts. Default 1."),
    "theta": ("LIST", "Your own angles θ₀…θ_d, comma-separated, in place of solving."),
    "phi": ("LIST", "Your own angles φ₀…φ_d."),
    "lambda0": ("ANGLE", "Your own λ₀. Default 0."),
    "inside": ("0|1", 'With your own angles: the bit that means "inside". Default 0.'),
    "flip": (
        "true|false",
        "With your own angles: whether the last rotation also swaps the outcomes. Default false.",
    ),
    "seed": ("S", "Seeds every random choice. Default 0."),
    "title": ("TEXT", "A label for results and the report."),
}

FILE_ONLY_OPTIONS: dict[str, tuple[str, str]] = {
    "regions": (
        "SHAPES",
        "In place of bands, for a complex signal: a list of discs, rings, boxes and polygons. "
        "In Python it may be a function of α.",
    ),
}
"""Keys of a problem file and keywords of `Problem` that are too large for a command line."""
