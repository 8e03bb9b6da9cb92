"""Measurements of speed. Run them from the repository's root, as ``python -m benchmarks.NAME``."""

import os

# Before numpy loads, so that every figure is for one core.
for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[name] = "1"
