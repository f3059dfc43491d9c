"""Calling SciPy's BLAS and LAPACK so that other threads run meanwhile.

Its Python wrappers hold the interpreter's lock. The C functions that it exports to Cython, called
through ctypes, do not. Nothing checks their arguments, so only `routines.py` hands these out.
"""

import ctypes
import re
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import numpy as np
from scipy.linalg import cython_blas, cython_lapack

from ..arrays import Floats

# What each takes a pointer to: a character, an integer or a real. LAPACK's end with `info`.
_ARGUMENTS = {
    "gemm": "cciiirririrri",
    "trsm": "cccciirriri",
    "syrk": "cciirrirri",
    "potrf": "cirii",
    "pbtrf": "ciirii",
    "pbtrs": "ciiiririi",
}
_REALS = {"f": ("s", ctypes.c_float), "d": ("d", ctypes.c_double)}


def product(left: Floats, right: Floats) -> Floats:
    result = np.empty((len(left), right.shape[1]), left.dtype)
    # BLAS reads by columns, and so sees each matrix transposed: it takes them in reverse order.
    first, second, width = _operand(right), _operand(left), right.shape[1]
    layout = first[0], second[0], width, len(left), len(right)
    _call("gemm", left.dtype, *layout, 1.0, *first[1:], *second[1:], 0.0, result, width)
    return result


def factorize(band: Floats, width: int, panels: list[list[int]] | None = None) -> Floats:
    dtype, address, (row, entry) = band.dtype, band.ctypes.data, band.strides
    if panels is None:
        _call("pbtrf", dtype, b"L", len(band), width - 1, band, band.shape[1])
        return band
    potrf, trsm, syrk = (_routine(name, dtype) for name in ("potrf", "trsm", "syrk"))
    # With a step of one less than its rows have, BLAS reads the band as a square matrix.
    step, one, minus_one = (_pointer(each, dtype) for each in (band.shape[1] - 1, 1.0, -1.0))
    for start, stop, end in panels:
        size, later = _pointer(stop - start, dtype), _pointer(end - stop, dtype)
        own, rest = address + start * row, address + stop * row
        links = own + (stop - start) * entry
        potrf(b"L", size, own, step)
        if end > stop:
            trsm(b"R", b"L", b"T", b"N", later, size, one, own, step, links, step)
            syrk(b"L", b"N", later, size, minus_one, links, step, one, rest, step)
    return band


def solve(factor: Floats, width: int, rows: Floats) -> Floats:
    count, step = factor.shape
    _call("pbtrs", factor.dtype, b"L", count, width - 1, len(rows), factor, step, rows, count)
    return rows


def _operand(matrix: Floats) -> tuple[bytes, Floats, int]:
    """Whether BLAS must transpose it, the matrix or a copy that it can read, and the row step."""
    for flag, view in (b"N", matrix), (b"T", matrix.T):
        step = view.strides[0] // view.itemsize
        if view.strides[1] == view.itemsize and step >= view.shape[1] and view.flags.aligned:
            return flag, view, step
    return b"N", np.array(matrix, order="C"), matrix.shape[1]


def _call(name: str, dtype: np.dtype[Any], *arguments: bytes | int | float | Floats) -> None:
    _routine(name, dtype)(
        *[a.ctypes.data if isinstance(a, np.ndarray) else _pointer(a, dtype) for a in arguments]
    )


@lru_cache(maxsize=1024, typed=True)
def _pointer(value: bytes | int | float, dtype: np.dtype[Any]) -> object:
    """Fortran takes even these by reference."""
    if isinstance(value, bytes):
        return value
    kind = _REALS[dtype.char][1] if isinstance(value, float) else ctypes.c_int
    return ctypes.byref(kind(value))  # type: ignore[arg-type]


@cache
def _routine(name: str, dtype: np.dtype[Any]) -> Callable[..., None]:
    """The bare function, in the precision of `dtype`. It takes addresses, and `_pointer`s.

    A LAPACK routine's `info` is added, and is an `ArithmeticError` unless it comes back 0.
    """
    full_name = _REALS[dtype.char][0] + name
    is_blas = full_name in cython_blas.__pyx_capi__
    signature, address = _opened(
        (cython_blas if is_blas else cython_lapack).__pyx_capi__[full_name]
    )
    # A call with other types would not fail but crash, so they are compared beforehand.
    types = {"c": "char", "i": "int", "r": rf"\w+_{full_name[0]}"}
    expected = ", ".join(rf"{types[each]} \*" for each in _ARGUMENTS[name])
    if not re.fullmatch(rf"void \({expected}\)", signature):
        raise TypeError(f"SciPy's {full_name} has an unknown signature: {signature}")
    function = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * len(_ARGUMENTS[name]))(address)

    def checked(*pointers: object) -> None:
        info = ctypes.c_int(0)
        function(*pointers, ctypes.byref(info))
        if info.value:
            raise ArithmeticError(f"LAPACK's {name} failed with code {info.value}")

    return function if is_blas else checked


def _opened(capsule: object) -> tuple[str, int]:
    """The C signature and the address of a function that Cython exports."""
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)
    address_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    signature = name_of(("PyCapsule_GetName", ctypes.pythonapi))(capsule)
    address = address_of(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, signature)
    return signature.decode(), address
