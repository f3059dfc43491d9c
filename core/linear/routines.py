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
_REALS = {"f": ("s", ctypes.c_float), "d": ("d", ctypes.c_double)}
_Whole = ctypes.c_int if b" int *" in _signature_of(_EXPORTS["dgemm"]) else ctypes.c_int64


def call(name: str, dtype: np.dtype[Any], *arguments: bytes | int | float | Floats) -> None:
    """Run the routine `name`, such as "gemm", in the precision of the arrays' `dtype`."""
    routine(name, dtype)(
        *[a.ctypes.data if isinstance(a, np.ndarray) else pointer(a, dtype) for a in arguments]
    )


@lru_cache(maxsize=1024, typed=True)
def pointer(value: bytes | int | float, dtype: np.dtype[Any]) -> object:
    """Fortran takes even these by reference."""
    if isinstance(value, bytes):
        return value
    return ctypes.byref(_REALS[dtype.char][1](value) if isinstance(value, float) else _Whole(value))


@cache
def routine(name: str, dtype: np.dtype[Any]) -> Callable[..., None]:
    """The bare function, for a loop of small calls. It takes addresses, and what `pointer` gives.

    A LAPACK routine's last argument, `info`, is added. `ArithmeticError` unless it comes back 0.
    """
    full_name = _REALS[dtype.char][0] + name
    signature = _signature_of(_EXPORTS[full_name])
    prototype = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * signature.count(b"*"))
    function = prototype(_address_of(_EXPORTS[full_name], signature))

    def checked(*pointers: object) -> None:
        info = _Whole(0)
        function(*pointers, ctypes.byref(info))
        if info.value:
            raise ArithmeticError(f"LAPACK's {name} failed with code {info.value}")

    return function if full_name in cython_blas.__pyx_capi__ else checked
