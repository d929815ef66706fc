"""How kernels are compiled. Importing this loads Numba, which the convex route must never do."""

import multiprocessing
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any, NoReturn, TypeVar, cast

import numba
from llvmlite import binding
from numba import types
from numba.core import compiler, event
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing import templates
from numba.extending import lower_builtin

from ..progress import announce
from . import ahead
from .kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "nogil": True,  # Starts run side by side in threads.
    "no_cfunc_wrapper": True,  # No C code calls a kernel, and that would be a second copy of it.
    "error_model": "numpy",  # Python's checks for division by zero would stop vectorisation.
    "fastmath": {
        "contract",
        "reassoc",
        "nsz",
        "arcp",
    },  # Comparisons with NaN and infinity still hold.
}
_kernels: dict[str, Any] = {}


def compiled(function: Function) -> Function:
    """Compile on the first call, and keep the result on disk.

    Numba caches beside the source or, in a read-only install, in the user's cache folder. With
    neither, each process compiles afresh.
    """
    return _cached(function, _OPTIONS)


def compiled_briefly(function: Function) -> Function:
    """The same for a call of microseconds, which keeps the GIL: handing it over takes longer."""
    return _cached(function, _OPTIONS | {"nogil": False})


def _cached(function: Function, options: dict[str, Any]) -> Function:
    if numba.config.DISABLE_JIT:
        return cast(Function, _refuse)
    kernel = numba.njit(pipeline_class=_SelfContainedCompiler, **options)(function)
    with suppress(RuntimeError):  # Numba found no folder to write to.
        kernel._cache = KernelCache(function)  # All that `cache=True` does, with our class.
    _kernels[f"{function.__module__}.{function.__qualname__}"] = kernel
    return cast(Function, kernel)


def _refuse(*_: Any, **__: Any) -> NoReturn:
    """Not an `InputError`, which a search would take for the fault of one candidate."""
    raise OSError(
        "this needs the compiled simulator, whose vector instructions plain Python cannot run; "
        "unset NUMBA_DISABLE_JIT"
    )


def subroutine(function: Function) -> Function:
    """A part of a kernel, which only compiled code calls, and with no keywords.

    Under `numba.njit` it would be optimised and turned into machine code by itself, once for each
    constant that it is called with, and then again within every caller. This way it is translated
    once, and optimised only within the kernel.
    """

    @cache
    def translated(arguments: tuple[types.Type, ...]) -> Any:
        flags, target = compiler.Flags(), cpu_target.target_context
        cpu_target.options.parse_as_flags(flags, _OPTIONS | {"no_cpython_wrapper": True})
        flags.no_compile = True
        library = _ForLinking(target.codegen(), function.__name__)
        return compiler.compile_extra(
            cpu_target.typing_context, target, function, arguments, None, flags, {}, library
        )

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        part = translated(signature.args)
        context.add_linking_libs([part.library])
        return context.call_internal(builder, part.fndesc, signature, values)

    define(function, lambda *arguments: translated(arguments).signature, emit)
    return function


def define(function: Any, typed: Callable[..., Any], emit: Callable[..., Any], *first: Any) -> None:
    """Teach compiled code a function, or an operator for arguments of the `first` types.

    `typed` maps the arguments' types to a signature, and `emit` writes the call, as for an
    intrinsic of Numba's.
    """

    class Typing(templates.AbstractTemplate):
        key = staticmethod(function)

        def generic(self, arguments: Any, keywords: Any) -> Any:
            if keywords or not all(map(isinstance, arguments, first)):
                return None
            return typed(*map(types.unliteral, arguments))

    templates.infer_global(function, types.Function(Typing))
    lower_builtin(function, *first, types.VarArg(types.Any))(emit)


class _Library(JITCodeLibrary):
    """Code that calls other kernels where they lie. Numba would copy each, and compile it again."""

    def _optimize_functions(self, module: Any) -> None:
        """Not one by one, as the whole kernel is optimised afterwards."""
        module.data_layout = self._codegen._data_layout

    def add_linking_library(self, library: Any) -> None:
        for name, kernel in list(_kernels.items()):  # Another thread may be importing more.
            for arguments, result in kernel.overloads.items():
                if result.library is library:
                    symbol = result.fndesc.llvm_func_name
                    self._reload_init.add(partial(_load_as, symbol, name, arguments))
                    return
        super().add_linking_library(library)


def _load_as(symbol: str, name: str, arguments: tuple[types.Type, ...]) -> None:
    """Run before a cached caller loads. The kernel's own symbol can differ from run to run."""
    _kernels[name].compile(arguments)
    result = _kernels[name].overloads[arguments]
    binding.add_symbol(symbol, result.library.get_pointer_to_function(result.fndesc.llvm_func_name))


class _ForLinking(_Library):
    """Code that is only ever linked into a kernel."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _SelfContained(_Library):
    """A kernel that calls its own copies of the functions that are linked into it.

    Numba would have it call whichever copy the process loaded first. Each copy is optimised with
    its kernel, and rounds in its own way, so that a search would depend on what ran before it.
    """

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            is_ours = __name__.partition(".")[0] in function.name
            if is_ours and function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
        super()._optimize_final_module()


class _SelfContainedCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _SelfContained(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _Announcer(event.Listener):
    """Explains the pause of a first run, once, and has later kernels compiled meanwhile."""

    announced = False

    def on_start(self, started: event.Event) -> None:
        kernel = started.data["dispatcher"]
        module = kernel.py_func.__module__ or ""
        if not module.startswith("gqspi_") or multiprocessing.parent_process() is not None:
            return
        if not self.announced:
            self.announced = True
            announce("note: compiling the simulator for this machine; later runs reuse it")
        if isinstance(kernel._cache, KernelCache):
            ahead.start(module, numba.config.CACHE_DIR)

    def on_end(self, ended: event.Event) -> None:
        pass


ANNOUNCER = _Announcer()
event.register("numba:compile", ANNOUNCER)
