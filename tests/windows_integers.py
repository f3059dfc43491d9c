"""NumPy 1.x as it is on Windows, where the default integer has 32 bits.

Our modules are rewritten as they are imported, so that their arithmetic and their calls to NumPy
give 32-bit integers wherever they would there. Keys made of two vertex numbers overflow only
above 46,340 vertices, so such a product is refused on a mesh of any size.
"""

import ast
import operator
import sys
from contextlib import contextmanager
from importlib.machinery import SourceFileLoader

import numpy as np

PACKAGES = ("lbo_match.", "bl_ext.user_default.lbo_match.")
OPERATORS = {
    ast.Add: "add",
    ast.Sub: "sub",
    ast.Mult: "mul",
    ast.MatMult: "matmul",
    ast.LShift: "lshift",
    ast.Pow: "pow",
}
METHODS = ("astype", "sum", "cumsum", "prod", "cumprod", "dot")
# These give positions, which have 64 bits there too.
POSITIONS = (
    *("arg", "nanarg", "flatnonzero", "count_nonzero", "searchsorted", "lexsort", "digitize"),
    *("bincount", "ravel_multi_index"),
)
# Which arguments decide the result's type, where not all do.
DECIDING = {"full": slice(1, None), "repeat": slice(1), "tile": slice(1), "take": slice(1)}
SMALL_FACTOR = 100  # A larger one is taken to grow with the mesh.

is_on = False


def install():
    """Emulate Windows in all of our modules that are imported from now on."""
    global is_on
    is_on = True
    sys.meta_path.insert(0, _Finder())


@contextmanager
def switched(on):
    global is_on
    before, is_on = is_on, on
    try:
        yield
    finally:
        is_on = before


def rewritten(source, path="<string>"):
    """Code that needs this module under the name `__windows__`."""
    tree = ast.fix_missing_locations(_Rewriter().visit(ast.parse(source, path)))
    return compile(tree, path, "exec", dont_inherit=True)


def call(function, /, *arguments, **options):
    if not is_on:
        return function(*arguments, **options)
    arguments = [np.int32 if each is int else each for each in arguments]
    if options.get("dtype") is int:
        options["dtype"] = np.int32
    result = function(*arguments, **options)
    if not _has_integers(result, 8) or function.__name__.startswith(POSITIONS):
        return result
    deciding = arguments[DECIDING.get(function.__name__, slice(None))]
    given = [getattr(function, "__self__", None), *deciding, *options.values()]
    return result if _is_wide(given) else result.astype(np.int32)


def calculate(name, left, right):
    result = getattr(operator, name)(left, right)
    if not is_on or not isinstance(result, np.ndarray | np.integer) or result.dtype.kind != "i":
        return result
    if result.itemsize == 8 and not _is_wide([left, right]):
        result = result.astype(np.int32)
    if result.itemsize == 4 and name in ("mul", "matmul", "lshift", "pow"):
        factor = {"lshift": 2.0 ** np.max(right), "pow": left}[name] if name[0] != "m" else right
        if min(np.max(np.abs(each), initial=0) for each in (left, factor)) > SMALL_FACTOR:
            raise OverflowError(
                "On Windows this product has 32 bits, and a large mesh would overflow it. "
                "Use arrays.pair_keys, or make the array np.int64 first."
            )
    return result


def _has_integers(value, size):
    dtype = getattr(value, "dtype", None)
    return isinstance(dtype, np.dtype) and dtype.kind == "i" and dtype.itemsize == size


def _is_wide(value):
    """Whether it asks for 64 bits on Windows."""
    if isinstance(value, list | tuple):
        return any(map(_is_wide, value))
    if isinstance(value, int):
        return not -(2**31) <= value < 2**31
    if isinstance(value, np.dtype) or value is np.int64:
        return value == np.int64
    return _has_integers(value, 8) or getattr(value, "dtype", None) == np.uint32


class _Rewriter(ast.NodeTransformer):
    def visit_Call(self, node):
        self.generic_visit(node)
        name = ast.unparse(node.func) if isinstance(node.func, ast.Attribute) else ""
        if name.startswith("np.") or name.rpartition(".")[2] in METHODS:
            return self._through("call", node, [node.func, *node.args], node.keywords)
        return node

    def visit_BinOp(self, node):
        self.generic_visit(node)
        if name := OPERATORS.get(type(node.op)):
            return self._through("calculate", node, [ast.Constant(name), node.left, node.right], [])
        return node

    def _through(self, name, node, arguments, keywords):
        function = ast.Attribute(ast.Name("__windows__", ast.Load()), name, ast.Load())
        return ast.copy_location(ast.Call(function, arguments, keywords), node)


class _Loader(SourceFileLoader):
    def get_code(self, name):
        """Neither reads nor writes cached bytecode."""
        return rewritten(self.get_data(self.path), self.path)

    def exec_module(self, module):
        module.__windows__ = sys.modules[__name__]
        super().exec_module(module)


class _Finder:
    def find_spec(self, name, path, target=None):
        if not name.startswith(PACKAGES):
            return None
        specs = (each.find_spec(name, path, target) for each in sys.meta_path if each is not self)
        spec = next(filter(None, specs), None)
        if spec:
            spec.loader = _Loader(name, spec.origin)
        return spec
