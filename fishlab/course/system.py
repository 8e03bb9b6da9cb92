"""What a server must put right on Windows and macOS before it starts."""

import mimetypes
import sys
from contextlib import suppress

# The Windows registry may call any of these plain text, and a browser then refuses the file.
TYPES = {
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".css": "text/css",
    ".json": "application/json",
    ".svg": "image/svg+xml",
}
# macOS allows 256 open files until asked for more, and older versions refuse the first of these.
OPEN_FILES = (65_536, 10_240)


def prepare_to_serve() -> int | None:
    """Returns how many files the process may now hold open, where there is such a limit."""
    for suffix, kind in TYPES.items():
        mimetypes.add_type(kind, suffix)
    if sys.platform == "win32":
        return None
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return None
    for wanted in OPEN_FILES:
        allowed = max(soft, wanted if hard == resource.RLIM_INFINITY else min(wanted, hard))
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
            return allowed
    return soft
