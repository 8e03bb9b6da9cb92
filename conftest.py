import os

import pytest

# The matrices are small, so more threads only slow the tests down.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("FISHLAB_LANGUAGE", None)


@pytest.fixture(autouse=True)
def english():
    import fishlab

    yield
    fishlab.set_language("en")
