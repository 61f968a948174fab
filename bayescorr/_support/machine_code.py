"""Calling a compiled kernel without importing Numba, which takes a sixth of a short forecast.

Numba compiles it once, and its machine code is kept on disk. Later runs load that with llvmlite alone.
Wherever this is not sure to work, the kernel is called through Numba as usual.
"""

import ctypes
import json
import os
import sys
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from pkgutil import resolve_name
from threading import Lock
from typing import Any

import numpy as np

from bayescorr._support.version import __version__

Argument = np.ndarray | int
_PACKAGE = Path(__file__).parents[1]
_RETURNED = (0, -2)  # Numba's statuses for a value and for None
_LOADING = Lock()


@cache
def kernel(where: str, **variant: bool) -> Callable[..., None]:
    """The function at "module:name", or the one that it makes for a `variant`.

    That must be `compiled` with `_nrt=False`, take arrays and whole numbers, and return nothing.
    """
    by_kinds: dict[tuple[str, ...], Callable[..., None]] = {}

    def through_numba() -> Any:
        return resolve_name(where)(**variant) if variant else resolve_name(where)

    def call(*arguments: Argument) -> None:
        kinds = tuple(map(_kind, arguments))
        with _LOADING:
            if kinds not in by_kinds:
                by_kinds[kinds] = _kept(f"{where} {variant} {kinds}", through_numba, arguments) or through_numba()
        by_kinds[kinds](*arguments)

    return call


def _kind(argument: Argument) -> str:
    """All that Numba compiles differently for."""
    if not isinstance(argument, np.ndarray):
        return type(argument).__name__
    flags = argument.flags
    return f"{argument.dtype.str}{argument.ndim, flags.c_contiguous, flags.f_contiguous, flags.aligned}"


def _kept(title: str, through_numba: Callable[[], Any], arguments: tuple[Argument, ...]) -> Callable[..., None] | None:
    if sys.platform != "linux" or sys.maxsize < 2**32:  # elsewhere, a symbol that is missing would end the process
        return None
    with suppress(Exception):  # it leans on Numba's insides, and must never be why a run is lost
        from llvmlite import __version__ as llvmlite_version, binding

        processor = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
        folder = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(__file__).with_name("__pycache__"))
        path = folder / f"{_digest([f'{title} {processor} {__version__} {llvmlite_version}'.encode()])[:32]}.kernel"
        with suppress(OSError, ValueError, KeyError):
            return _Loaded(path.read_bytes())
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            _keep(content := _translated(through_numba(), arguments), path)
            return _Loaded(content)
    return None


def _translated(dispatcher: Any, arguments: tuple[Argument, ...]) -> bytes:
    """A line that describes the machine code, and then that code."""
    from llvmlite import binding
    from numba import njit, typeof

    options = dispatcher.targetoptions | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    bare = njit(**{key: each for key, each in options.items() if key != "nopython"})(dispatcher.py_func)
    bare.compile(signature := tuple(map(typeof, arguments)))
    module, symbol = binding.parse_assembly(bare.inspect_llvm(signature)), bare.overloads[signature].fndesc.mangled_name
    expected = [each.type.is_pointer or str(each.type) == "i64" for each in module.get_function(symbol).arguments]
    if expected != [True] * (2 + len(_words(arguments))):
        raise TypeError("Numba passes its arguments in another way.")
    code = _target_machine().emit_object(module)
    outside = [each.name for each in (*module.functions, *module.global_variables) if each.is_declaration]
    sources = [str(each.relative_to(_PACKAGE)) for each in dispatcher.sources]
    about = {"symbol": symbol, "needs": [name for name in outside if not name.startswith("llvm.")], "sources": sources}
    return json.dumps(about | {"digest": _digest_with_sources(code, sources)}).encode() + b"\n" + code


def _keep(content: bytes, path: Path) -> None:
    with suppress(OSError), tempfile.TemporaryDirectory(dir=path.parent) as folder:
        (draft := Path(folder, path.name)).write_bytes(content)
        draft.replace(path)


class _Loaded:
    def __init__(self, content: bytes) -> None:
        """Raises ValueError unless the code is whole, and is that of the sources as they now are."""
        from llvmlite import binding

        line, code = content.split(b"\n", 1)
        about, process = json.loads(line), ctypes.CDLL(None)
        if about["digest"] != _digest_with_sources(code, about["sources"]):
            raise ValueError("The code is damaged or out of date.")
        if not all(hasattr(process, name) for name in about["needs"]):
            raise LookupError("The code calls a library that only Numba loads.")
        self._engine = binding.create_mcjit_compiler(binding.parse_assembly(""), _target_machine())
        self._engine.add_object_file(binding.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        if not (address := self._engine.get_function_address(about["symbol"])):
            raise ValueError("The code lacks its function.")
        self._function = ctypes.CFUNCTYPE(ctypes.c_int)(address)

    def __call__(self, *arguments: Argument) -> None:
        result, error = ctypes.byref(ctypes.c_void_p()), ctypes.byref(ctypes.c_void_p())
        if self._function(result, error, *map(ctypes.c_int64, _words(arguments))) not in _RETURNED:
            raise RuntimeError("A compiled kernel has raised an error.")


def _words(arguments: Iterable[Argument]) -> list[int]:
    """As Numba passes them. An array starts with its two owners, which code without reference counts ignores."""
    words: list[int] = []
    for each in arguments:
        if isinstance(each, np.ndarray):
            words += 0, 0, each.size, each.itemsize, each.ctypes.data, *each.shape, *each.strides
        else:
            words.append(each)
    return words


def _target_machine() -> Any:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    target, features = binding.Target.from_default_triple(), binding.get_host_cpu_features().flatten()
    return target.create_target_machine(binding.get_host_cpu_name(), features, opt=3, jit=True)


def _digest_with_sources(code: bytes, sources: Iterable[str]) -> str:
    return _digest([code, *((_PACKAGE / each).read_bytes() for each in sources)])


def _digest(parts: list[bytes]) -> str:
    return sha256(b"".join(parts)).hexdigest()
