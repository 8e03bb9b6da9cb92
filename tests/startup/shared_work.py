"""Chains and pictures are made once in a run of the tests, whichever process asks for them.

Lessons, apps, examples and tests fit the same few stocks. Only the sampler and the converter of
pictures are shared, and only between calls whose arguments are equal to the last bit, the state
of the random generator included. A test that patches the sampler or a posterior, or counts their
calls, asks for the `unshared` fixture.
"""

import hashlib
import io
import os
import pickle
import sys
from functools import wraps
from importlib.machinery import PathFinder
from pathlib import Path
from types import FunctionType
from uuid import uuid4

FOLDER_VARIABLE = "FISHLAB_SHARED_WORK"
SHARED = {
    "fishlab.numerics.hmc": ["explore", "sample", "sample_together"],
    "vl_convert": ["vegalite_to_png"],
}


class _ByValue(pickle.Pickler):
    def reducer_override(self, value):
        if isinstance(value, FunctionType) and value.__module__.startswith("fishlab."):
            enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
            return list, ([value.__module__, value.__code__.co_firstlineno, *enclosed],)
        if type(value).__name__ == "DataFrame":  # Less its attrs, such as the name of its file.
            return dict, (value.to_dict("split"),)
        return NotImplemented


def fingerprint(value):
    pickler = _ByValue(written := io.BytesIO())
    pickler.fast = True  # Or equal values would differ by which of their parts are one object.
    pickler.dump(value)
    return hashlib.sha256(written.getvalue()).hexdigest()


def shared(function):
    @wraps(function)
    def once(*args, **kwargs):
        if not (folder := os.environ.get(FOLDER_VARIABLE)):
            return function(*args, **kwargs)
        try:
            path = Path(folder, fingerprint([function.__name__, args, kwargs]))
        except Exception:  # Such as a test's own lambda, which cannot be pickled.
            return function(*args, **kwargs)
        generators = [arg.bit_generator for arg in args if hasattr(arg, "bit_generator")]
        if path.exists():
            result, states = pickle.loads(path.read_bytes())
            for generator, state in zip(generators, states, strict=True):
                generator.state = state
            return result
        result = function(*args, **kwargs)
        # Renamed when whole, since another process may be looking for it.
        draft = path.with_name(uuid4().hex)
        draft.write_bytes(pickle.dumps((result, [generator.state for generator in generators])))
        draft.replace(path)
        return result

    return once


class _OnImport:
    """Waits for the modules, so that each process imports just what it would for a user."""

    @staticmethod
    def find_spec(name, path=None, target=None):
        if name not in SHARED or not (spec := PathFinder.find_spec(name, path)):
            return None
        load = spec.loader.exec_module

        def load_and_share(module):
            load(module)
            for function in SHARED[name]:
                setattr(module, function, shared(getattr(module, function)))

        spec.loader.exec_module = load_and_share
        return spec


def begin():
    if _OnImport not in sys.meta_path:
        sys.meta_path.insert(0, _OnImport)
