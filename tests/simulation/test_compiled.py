"""Whatever state Numba's cache or its settings are in, a run gives a result or a message."""

import errno
import importlib.util
import os
import subprocess
import sys

import pytest
from numba.core.caching import IndexDataCacheFile
from numba.core.dispatcher import Dispatcher

import gqspi_compile as gq
from gqspi_compile.simulation import ahead, warm_up
from gqspi_compile.simulation.staged import chain_kernel
from gqspi_compile.simulation.waveform import branches, dissipation, spin

KERNEL = """from gqspi_compile.simulation.compiled import compiled, subroutine
@subroutine
def times(factor, x):
    return factor * x
@compiled
def double(x):
    return times(3, x) - times(1, x)
"""


@pytest.fixture
def from_cache(tmp_path, monkeypatch):
    """Import a kernel afresh, as a new process does, and say if it had to be compiled."""
    (tmp_path / "kernel.py").write_text(KERNEL)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))

    def run():
        spec = importlib.util.spec_from_file_location("kernel", tmp_path / "kernel.py")
        monkeypatch.setitem(sys.modules, "kernel", module := importlib.util.module_from_spec(spec))
        spec.loader.exec_module(module)
        assert module.double(21) == 42
        return bool(module.double.stats.cache_hits)

    return run


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc", "*.nb?"])
@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[: len(data) // 2], lambda data: bytes(len(data))],
    ids=["empty", "cut", "zeroed"],
)
def test_a_damaged_cache_is_rebuilt(files, damage, from_cache, tmp_path):
    from_cache()
    for path in tmp_path.rglob(files):
        path.write_bytes(damage(path.read_bytes()))
    assert [from_cache(), from_cache()] == [False, True]


def test_a_change_in_what_a_kernel_calls_is_compiled(tmp_path):
    """As after an upgrade, which leaves the cache and most files as they were."""
    head = "from gqspi_compile.simulation.compiled import compiled, subroutine\n"
    (tmp_path / "outer.py").write_text(
        f"{head}from part import step\n"
        "@compiled\ndef once(x):\n    return step(x)\n"
        "@compiled\ndef twice(x):\n    return once(once(x))\n"
    )
    program = (
        "import pathlib; from gqspi_compile.simulation import kernel_cache\n"
        "kernel_cache.PACKAGE = pathlib.Path.cwd()\n"
        "import outer; print(outer.twice(1), len(outer.twice.stats.cache_hits))"
    )

    def run(factor):
        part = f"{head}@subroutine\ndef step(x):\n    return {factor} * x\n"
        (tmp_path / "part.py").write_text(part)
        command = [sys.executable, "-B", "-c", program]
        return subprocess.check_output(command, cwd=tmp_path, text=True).split()

    assert [run(2), run(2), run(3)] == [["4", "0"], ["4", "1"], ["9", "0"]]
    for path in tmp_path.rglob("outer.once*"):
        path.unlink()
    assert run(3) == ["9", "1"]


def test_a_full_disk_costs_only_the_cache(from_cache, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    assert [from_cache(), from_cache()] == [False, False]


def test_what_is_compiled_ahead_is_what_a_design_on_a_device_calls():
    warm_up.staged()
    warm_up.waveform()
    modules = chain_kernel, branches, dissipation, spin
    kernels = [
        one for each in modules for one in vars(each).values() if isinstance(one, Dispatcher)
    ]
    assert all(kernel.signatures for kernel in kernels)
    small = {"band": (-1, 1), "range": (-2, 2), "kappa": 0.3, "degree": 1, "effort": 0.02}
    gq.compile(**small, device="cavity-33khz")
    assert {len(kernel.signatures) for kernel in kernels} == {1}


@pytest.mark.parametrize(
    ("device", "first", "groups"),
    [
        ("cavity-33khz", "pure", [["staged", "waveform"]]),
        ("cavity-33khz", "staged", [["waveform"]]),
        ("ion-trap", "pure", [["staged"]]),
        (None, "pure", []),
    ],
)
def test_one_process_compiles_ahead_and_ends_with_the_search(device, first, groups, monkeypatch):
    started, popen = [], subprocess.Popen

    def sleeper(command, **options):
        started.append(
            (command[4:], popen([sys.executable, "-c", "import time; time.sleep(60)"], **options))
        )
        return started[-1][1]

    def interrupted():
        with ahead.compiling_ahead(device and gq.Device.load(device)):
            for _ in range(2):
                ahead.start(f"gqspi_compile.simulation.{first}.kernel", "")
            raise KeyboardInterrupt

    monkeypatch.setattr("loky.cpu_count", lambda: 2)
    monkeypatch.setattr(subprocess, "Popen", sleeper)
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    ahead.start("gqspi_compile.simulation.pure.kernel", "")
    assert [named for named, _ in started] == groups
    assert all(process.poll() is not None for _, process in started)


def test_without_the_compiler_a_search_ends_in_one_message():
    question = "--band -1 2 --kappa 0.3 --degree 2 --protocol best"
    command = [sys.executable, "-m", "gqspi_compile", "compile", *question.split()]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "")
    (message,) = done.stderr.splitlines()
    assert message.endswith("unset NUMBA_DISABLE_JIT")


@pytest.mark.parametrize(
    ("error", "said"), [(EOFError, "ended early"), (KeyboardInterrupt, "error: interrupted")]
)
def test_only_an_interrupt_is_called_one(error, said, cli, monkeypatch):
    def fail(*_):
        raise error

    monkeypatch.setattr("gqspi_compile.sweep.merge_results", fail)
    status, _, err = cli("merge", "a.csv", "-o", "b.csv")
    assert status == 1
    assert said in err
