"""Stand-ins for three control stacks, which run an exported program and say what it played.

They share no code with the exporters. Each takes what the vendor's library would send to the
instrument, and follows the vendor's account of the signal path, cited in docs/formats.md, up to a
real voltage or an analytic signal. A drive ε is the voltage Re[ε·exp(−2πift)].
"""

import ast
import os
import types
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np

import gqspi_compile as gq
from gqspi_compile.circuit import Play, Schedule
from gqspi_compile.plan import Plan

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

LINES = ("oscillator", "qubit")
SCALES = {"oscillator_full_scale": "250 MHz", "qubit_full_scale": "40 MHz"}


def small_plan():
    """Off every grid, on detuned lines: a long wait, a repeat, a train, and a sequence at rest."""
    device = gq.Device.load("cavity-33khz", **SCALES)
    ramp, turn = (np.sin(np.pi * (np.arange(count) + 0.5) / count) ** 2 for count in (44, 24))
    shapes = {"displace": ramp / ramp.max(), 'a "turn"': turn * np.exp(1j * turn) / turn.max()}

    def sequence(length, moves, turns):
        pulses = [Play("oscillator", at, "displace", 1e9 * size) for at, size in moves]
        pulses += [Play("qubit", at, 'a "turn"', 1e8 * size) for at, size in turns]
        in_order = tuple(sorted(pulses, key=lambda pulse: pulse.start))
        return Schedule(1e-9, length, 0, 0, shapes, in_order, {"oscillator": 3e4, "qubit": -8e5})

    first = sequence(150, [(25, 1), (71, -1j)], [(0, 1j), (126, 0.5)])
    sequences = (
        first,
        sequence(130_027, [], [(0, 1), (130_003, -1j)]),
        sequence(40, [], []),
        sequence(
            400, [(2, 0.3), (46, 0.5j), (90, -0.7)], [(141 + 24 * k, 1j**k) for k in range(5)]
        ),
        first,
        sequence(300, [(103, -1), (256, 1)], [(1, 0.2), (30, 0.4)]),
    )
    return Plan(device, sequences, ("test",) * 6, ("",) * 6, shots=7)


class Played(NamedTuple):
    """One shot, from its phase reset to its readout, in shares of full output. `marker` is the
    sample at which that rises, or None."""

    oscillator: np.ndarray
    qubit: np.ndarray
    marker: float | None


def loaded(path, **settings):
    """An exported file as a module, with some of the lab's parameters set."""
    module = types.ModuleType("exported")
    exec(compile(Path(path).read_text("ascii"), str(path), "exec"), vars(module))  # noqa: S102
    assert settings.keys() <= vars(module).keys()
    vars(module).update(settings)
    return module


def reading(shot, rng):
    """A toy qubit, which any pulse flips. Q tells the shots apart by their drives."""
    told = np.abs(shot.qubit).mean() + np.abs(shot.oscillator).mean()
    return complex(1000 * shot.qubit.any() + 30 * rng.normal(), 1000 * told + 30 * rng.normal())


class Lab:
    def __init__(self, answer=reading):
        self.played, self.programs = [], 0
        self.answer, self.rng = answer, np.random.default_rng(0)

    def readings(self, shots, times):
        """I + iQ as [time, shot]."""
        self.played += shots
        self.programs += 1
        return np.array([[self.answer(shot, self.rng) for shot in shots] for _ in range(times)])


def qua_config():
    def element(port, frequency):
        ports = {"I": ("con1", port), "Q": ("con1", port + 1)}
        mixer = {"lo_frequency": 5e9, "mixer": "mixer"}
        return {"mixInputs": ports | mixer, "intermediate_frequency": frequency, "operations": {}}

    names = "cos", "sin", "minus_sin"
    return {
        "controllers": {
            "con1": {
                "analog_outputs": {port: {"offset": 0} for port in range(1, 7)},
                "digital_outputs": {1: {}},
                "analog_inputs": {1: {"offset": 0}, 2: {"offset": 0}},
            }
        },
        "elements": {
            "cavity": element(1, 50e6),
            "qubit": element(3, -80e6),
            "resonator": element(5, 50e6)
            | {
                "operations": {"readout": "readout"},
                "outputs": {"out1": ("con1", 1), "out2": ("con1", 2)},
                "time_of_flight": 28,
                "smearing": 0,
            },
        },
        "pulses": {
            "readout": {
                "operation": "measurement",
                "length": 400,
                "waveforms": {"I": "flat", "Q": "flat"},
                "integration_weights": {name: name for name in names},
            }
        },
        "waveforms": {"flat": {"type": "constant", "sample": 0.1}},
        "integration_weights": {n: {"cosine": [(1, 400)], "sine": [(0, 400)]} for n in names},
        "mixers": {
            "mixer": [
                {"intermediate_frequency": f, "lo_frequency": 5e9, "correction": (1, 0, 0, 1)}
                for f in (50e6, -80e6)
            ]
        },
    }


class Opx(Lab):
    """It is its own manager, machine, job and results. It reads the script that qm-qua makes of a
    program, and enforces the limits that the script's maker does not."""

    rate = 1e9

    def run(self, module, path):
        module.run(self, qua_config(), path)

    def open_qm(self, config):
        self.config = config
        return self

    def execute(self, program):
        from qm import QuantumMachinesManager, generate_qua_script

        QuantumMachinesManager.set_capabilities_offline([])
        script = generate_qua_script(program, self.config)
        assert "NOT COMPLETE" not in script
        assert "ERROR" not in script
        (body,) = (node.body for node in ast.parse(script).body if isinstance(node, ast.With))
        loop, streams = (node for node in body if isinstance(node, ast.With))
        times = loop.items[0].context_expr.args[2].comparators[0].value
        self.clock = dict.fromkeys(self.config["elements"], 0)
        self.resets, self.outputs, self.marker, shots = {}, [], None, []
        self._follow(loop.body, shots, is_strict=False)
        assert ast.unparse(streams).count(f".buffer({times}, {len(shots)})") == 2
        self.points, self.result_handles = self.readings(shots, times), self
        return self

    def _follow(self, statements, shots, is_strict):
        for node in statements:
            if isinstance(node, ast.With):
                assert ast.unparse(node.items[0]) == "strict_timing_()"
                self._follow(node.body, shots, is_strict=True)
                continue
            name, arguments = node.value.func.id, node.value.args
            words = [getattr(argument, "value", None) for argument in arguments]
            if name == "align":
                elements = words or [*self.clock]
                self.clock |= dict.fromkeys(elements, max(self.clock[one] for one in elements))
            elif name == "wait":
                assert words[0] >= 4
                self.clock |= {one: self.clock[one] + 4 * words[0] for one in words[1:]}
            elif name == "reset_if_phase":
                self.resets[words[0]] = self.clock[words[0]]
            elif name == "play":
                assert is_strict
                self._play(node.value)
            elif name == "measure":
                shots.append(self._shot(self.clock[words[1]]))
                self.clock[words[1]] += 400
            else:
                assert name in ("reset_frame", "save")

    def _play(self, call):
        operation, element, matrix = call.args[0], call.args[1].value, np.eye(2)
        scales = [keyword.value for keyword in call.keywords if keyword.arg == "amplitude_scale"]
        if isinstance(operation, ast.BinOp):
            operation, scales = operation.left, [ast.Tuple(operation.right.args)]
        if scales:
            matrix = np.reshape(ast.literal_eval(scales[0]), (2, 2))
            assert np.abs(matrix).max() < 2
        described = self.config["elements"][element]
        pulse = self.config["pulses"][described["operations"][operation.value]]
        start, length = self.clock[element], pulse["length"]
        assert length % 4 == 0
        assert length >= 16
        self.clock[element] += length
        if "digital_marker" in pulse:
            runs = self.config["digital_waveforms"][pulse["digital_marker"]]["samples"]
            self.marker = start + [level for level, count in runs for _ in range(count)].index(1)
            return
        iq = np.array([self.config["waveforms"][pulse["waveforms"][p]]["samples"] for p in "IQ"])
        assert iq.shape == (2, length)
        assert np.abs(iq).max() < 0.5
        i, q = np.round(matrix * 2**16) / 2**16 @ (np.round(iq * 2**16) / 2**16)
        phase = 2e-9 * np.pi * described["intermediate_frequency"]
        phase *= start - self.resets[element] + np.arange(length)
        out_i, out_q = i * np.cos(phase) - q * np.sin(phase), i * np.sin(phase) + q * np.cos(phase)
        self.outputs.append((element, start, _drive(out_i, out_q, phase) / 0.5))

    def _shot(self, end):
        first = self.resets.pop("cavity")
        assert self.resets.pop("qubit") == first
        drives = {name: np.zeros(end - first, complex) for name in ("cavity", "qubit")}
        for element, start, samples in self.outputs:
            drives[element][start - first : start - first + len(samples)] = samples
        marker, self.outputs, self.marker = self.marker and self.marker - first, [], None
        return Played(*drives.values(), marker)

    def get(self, name):
        part = self.points.real if name == "I" else self.points.imag
        return types.SimpleNamespace(fetch_all=lambda: part)

    def wait_for_all_values(self):
        pass

    def close(self):
        pass


def _drive(out_i, out_q, phase):
    """A mixer sends I·cos Ωt − Q·sin Ωt, which is Re[(I − iQ)·exp(−iΩt)]. That is the drive on a
    carrier of Ω plus the intermediate frequency, which has turned by `phase`."""
    return (out_i - 1j * out_q) * np.exp(1j * phase)


def qick_config(rate=9584.64, memory=65536):
    """A ZCU216 with three full-speed generators, and a processor on another clock."""
    from qick import QickConfig, get_version

    clocks = {
        "fs": rate,
        "fs_mult": round(rate / 245.76),
        "fs_div": 1,
        "f_dds": rate,
        "fdds_div": 1,
    }
    generator = clocks | {
        "type": "axis_signal_gen_v6", "maxlen": memory, "complex_env": True, "samps_per_clk": 16,
        "maxv": 32766, "maxv_scale": 1.0, "has_dds": True, "has_mixer": False, "b_dds": 32,
        "b_phase": 32, "interpolation": 1, "f_fabric": rate / 16,
    }  # fmt: skip
    readout = {
        "avg_maxlen": 8192, "has_weights": False, "trigger_type": "tport", "trigger_port": 10,
        "tproc_ch": 0, "tproc_ctrl": 4, "b_phase": 32, "b_dds": 32, "fs": 2457.6, "fs_mult": 40,
        "fs_div": 4, "f_dds": 2457.6, "fdds_div": 4, "f_fabric": 307.2, "f_output": 307.2,
        "iq_offset": 0.0, "has_outsel": True, "ro_type": "axis_dyn_readout_v1",
    }  # fmt: skip
    processor = {
        "type": "qick_processor", "revision": 27, "pmem_size": 4096, "dmem_size": 16384,
        "wmem_size": 1024, "dreg_qty": 16, "f_time": 430.08,
        "output_pins": [["trig", 0, 0, "PMOD0_0_LS"]],
    }  # fmt: skip
    return QickConfig(
        {
            "sw_version": get_version(),
            "refclk_freq": 245.76,
            "gens": [generator | {"tproc_ch": port} for port in range(3)],
            "readouts": [readout],
            "tprocs": [processor],
        }
    )


class Board(Lab):
    """It takes the envelopes and the wave memory as QICK loads them, and follows the assembler's
    listing. A generator starts a pulse on its own clock, once the one before has ended."""

    def __init__(self, answer=reading, **board):
        super().__init__(answer)
        self.config = qick_config(**board)
        self.rate, self.tick = 1e6 * self.config["gens"][0]["fs"], 1 / 430.08e6
        self.memory = np.zeros((2, self.config["gens"][0]["maxlen"]), complex)

    def run(self, module, path):
        board, self.frequencies = self, [1e6 * module.FREQUENCIES[line] for line in LINES]

        class Listed(module.Program):
            def acquire(self, soc, **options):
                board.listing, board.times = self.prog_list, self.reps
                return super().acquire(soc, **options)

        module.Program = Listed
        module.run(self, self.config, path)

    def __getattr__(self, name):
        """What else QICK asks of a board needs no answer."""
        return lambda *arguments, **keywords: None

    def load_envelope(self, channel, data, addr):
        self.memory[channel, addr : addr + len(data)] = np.array(data) @ [1, 1j]

    def load_bin_program(self, binary, load_mem):
        self.waves = np.array(binary["wmem"], np.int64) % 2**32

    def poll_data(self):
        reference, queues, marker, shots = 0, ([], []), None, []
        for entry in self.listing:
            time = (reference + int(entry.get("TIME", "@0")[1:])) * self.tick * self.rate
            if entry["CMD"] == "TIME":
                reference += int(entry["LIT"][1:])
            elif entry["CMD"] == "TRIG" and (entry["SRC"], entry["DST"]) == ("set", "0"):
                marker = time
            elif entry["CMD"] == "WPORT_WR" and entry["DST"] in ("0", "1"):
                queues[int(entry["DST"])].append((time, self.waves[int(entry["ADDR"][1:])]))
            elif entry["CMD"] == "WPORT_WR" and entry["DST"] == "2":
                first = 16 * int(np.ceil(queues[0][0][0] / 16))
                drives = [self._drive(line, queues[line], first, int(time)) for line in (0, 1)]
                shots.append(Played(*drives, marker and marker - first))
                queues, marker = ([], []), None
        points = self.readings(shots, self.times).ravel()
        sums = np.round(307 * np.stack([points.real, points.imag], 1)).astype(np.int64)
        return [(self.times, ([sums], None))]

    def _drive(self, line, queue, first, end):
        """The generator sends gain·Re[(I + iQ)·exp(i·phase)]. A quarter turn more gives the other
        quadrature of that voltage."""
        drive, now, starts = np.zeros(end - first, complex), 0, []
        for number, (time, (frequency, phase, address, gain, cycles, flags, *_)) in enumerate(
            queue
        ):
            start, count = max(now, 16 * int(np.ceil(time / 16)) - first), 16 * cycles
            assert sum(other + first > time for other in starts) < 16, "the queue is full"
            assert bool(flags & 16) == (number == 0), "the phase is reset once, at the start"
            assert flags & 12 == 8, "each pulse plays once, and ends at zero"
            assert abs(frequency / 2**32 * self.rate - self.frequencies[line] % self.rate) < 3
            starts.append(start)
            now = start + count
            assert now <= len(drive)
            if gain:
                assert flags & 3 == 0
                envelope = self.memory[line, 16 * address : 16 * address + count] / 32766
                carrier = 2 * np.pi * (frequency * np.arange(start, now) % 2**32) / 2**32
                angle = carrier + 2 * np.pi * phase / 2**32
                now_and_later = [
                    envelope.real * np.cos(angle + turn) - envelope.imag * np.sin(angle + turn)
                    for turn in (0, -np.pi / 2)
                ]
                drive[start:now] = gain / 32766 * _drive(*now_and_later, carrier)
        return drive


class SimulatedCluster(Lab):
    """q1simulator's cluster, whose outputs are collected after each run."""

    rate = 1e9

    def __init__(self, answer=reading, isa_version=None):
        super().__init__(answer)
        self.isa_version = isa_version

    def run(self, module, path):
        from q1simulator import Cluster

        lab = self

        class Watched(Cluster):
            def start_sequencer(self):
                super().start_sequencer()
                lab._collect(self, module)

        with closing(Watched("lab", {2: "QCM-RF", 4: "QRM-RF"}, self.isa_version)) as cluster:
            cluster.config("max_render_time", 10**9)
            module.run(cluster, path)

    def _collect(self, cluster, module):
        *drives, marking = cluster.module2.sequencers[:3]
        readout = cluster.module4.sequencers[0]
        for sequencer in (*drives, marking, readout):
            assert not sequencer.get_sequencer_status(1).err_flags
        renderers = [each.rt_renderer for each in (*drives, marking, readout)]
        (duration,) = {renderer.time - renderer.t_sync for renderer in renderers}
        starts = [int(times[1]) for times, *_ in readout.get_acquisition_windows()]
        ends = np.array(starts) - module.TIME_OF_FLIGHT
        rest = duration - ends[-1]
        outputs = [each.get_output() for each in drives]
        points = np.array(getattr(marking.get_output().get("M3"), "points", [[0, 0]]))
        rises = points[1:, 0][np.diff(points[:, 1]) > 0]
        shots = []
        for first, end in zip([0, *(ends + rest)], ends, strict=False):
            lines = []
            for line, output in zip(LINES, outputs, strict=True):
                phase = 2e-9 * np.pi * module.FREQUENCIES[line] * np.arange(end - first)
                i, q = (output[path].data[first:end] * np.sqrt(2) / 3.3 for path in "IQ")
                lines.append(_drive(i, q, phase))
            marks = rises[(first <= rises) & (rises < end)] - first
            shots.append(Played(*lines, marks[0] if len(marks) else None))
        times = int(readout.q1core.lines[0].split()[1].partition(",")[0])
        each = len(shots) // times
        for again, shot in zip(shots[each:], shots, strict=False):
            assert np.abs(np.subtract(again[:2], shot[:2])).max() < 1e-4
        values = module.READOUT_TIME * self.readings(shots[:each], times).ravel()
        readout.rt_renderer.acq_data[0][:] = np.stack([values.real, values.imag], 1)
