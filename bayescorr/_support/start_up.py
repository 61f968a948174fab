"""Sparing a process the libraries' needless work at its start. Only for one that is bayescorr's own."""

import os
import sys
from importlib.util import LazyLoader, find_spec, module_from_spec

from bayescorr._support.memory import collect_seldom, keep_what_is_freed


def tune_the_process() -> None:
    # OpenBLAS's idle threads would spin on processors that have other work. It reads this when NumPy is imported.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "12")  # as a power of two, in cycles
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # it would read every installed package's metadata
    collect_seldom()
    keep_what_is_freed()


def put_off_numpys_tools() -> None:
    """SciPy touches every name in NumPy, which would load its Fortran wrapper and its test tools."""
    import numpy

    for name in ("f2py", "testing"):
        spec = None if f"numpy.{name}" in sys.modules else find_spec(f"numpy.{name}")
        if spec and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            sys.modules[spec.name] = module = module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, name, module)
