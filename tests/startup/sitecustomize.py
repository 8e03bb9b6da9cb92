"""The root conftest puts this on the path of each Python that the tests start."""

import sys

import shared_work

shared_work.begin()
# `SLOW_AND_UNUSED`, which pytest's workers and nbval's kernels would otherwise compile.
sys.modules.setdefault("rfc3987_syntax", None)
