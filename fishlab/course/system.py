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
# On Windows, Python can wait on no more sockets than this at once.
WINDOWS_SOCKETS = 512
# A visitor holds 19 files, 12 of them sockets that are waited on, and more while arriving.
AT_REST, FILES_A_VISITOR, SOCKETS_A_VISITOR = 40, 35, 13


def prepare_to_serve() -> int:
    """Returns how many visitors of the apps the system can then hold."""
    for suffix, kind in TYPES.items():
        mimetypes.add_type(kind, suffix)
    if sys.platform == "win32":
        return (WINDOWS_SOCKETS - AT_REST) // SOCKETS_A_VISITOR
    return max(1, (_more_open_files() - AT_REST) // FILES_A_VISITOR)


def _more_open_files() -> int:
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return sys.maxsize
    for wanted in OPEN_FILES:
        allowed = max(soft, wanted if hard == resource.RLIM_INFINITY else min(wanted, hard))
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
            return allowed
    return soft
