"""Calling SciPy's BLAS and LAPACK so that other threads run meanwhile.

Its Python wrappers hold the interpreter's lock. The C functions that it exports to Cython, called
through ctypes, do not. Nothing checks their arguments, so only this folder calls them.
"""

import ctypes
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import numpy as np
from scipy.linalg import cython_blas, cython_lapack

from ..arrays import Floats

_EXPORTS = cython_blas.__pyx_capi__ | cython_lapack.__pyx_capi__
_signature_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(
    ("PyCapsule_GetName", ctypes.pythonapi)
)
_address_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def call(name: str, dtype: np.dtype[Any], *arguments: bytes | int | float | Floats) -> None:
    """Run the routine `name`, such as "gemm", in the precision of `dtype`, which the arrays have.

    A LAPACK routine's last argument, `info`, is added. `ArithmeticError` unless it comes back 0.
    """
    routine, count, integer, real = _routine(name, dtype.char)
    info = integer(0)
    pointers = [
        each.ctypes.data if isinstance(each, np.ndarray) else _constant(each, integer, real)
        for each in arguments
    ]
    routine(*[*pointers, ctypes.byref(info)][:count])
    if info.value:
        raise ArithmeticError(f"LAPACK's {name} failed with code {info.value}")


@lru_cache(maxsize=1024, typed=True)
def _constant(value: bytes | int | float, integer: type, real: type) -> object:
    """Fortran takes even these by reference."""
    if isinstance(value, bytes):
        return value
    return ctypes.byref(real(value) if isinstance(value, float) else integer(value))


@cache
def _routine(name: str, precision: str) -> tuple[Callable[..., None], int, type, type]:
    """The function, how many arguments it takes, and its types of whole and of real numbers."""
    prefix, real = {"f": ("s", ctypes.c_float), "d": ("d", ctypes.c_double)}[precision]
    capsule = _EXPORTS[prefix + name]
    signature = _signature_of(capsule)
    count = signature.count(b"*")
    integer = ctypes.c_int if b" int *" in signature else ctypes.c_int64
    prototype = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * count)
    return prototype(_address_of(capsule, signature)), count, integer, real
