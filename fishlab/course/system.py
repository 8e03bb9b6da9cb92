"""What a server needs of its computer: file types, open files, and an address for the room."""

import mimetypes
import socket
import sys
from contextlib import suppress
from ipaddress import ip_address

import psutil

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
LOOPBACK = ("127.0.0.1", "localhost", "::1")
EVERY_NETWORK = ("", "0.0.0.0", "::")
# Adapters that lead to containers, virtual machines or tunnels, not to the room.
VIRTUAL = ("docker", "br-", "veth", "virbr", "vmnet", "vmware", "vbox", "virtualbox", "tun", "utun")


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


def own_host(host: str) -> str:
    """Where this computer's browser finds the server. Windows cannot connect to 0.0.0.0."""
    if host in EVERY_NETWORK:
        return "[::1]" if ":" in host else "127.0.0.1"
    return f"[{host}]" if ":" in host else host


def room_hosts(host: str) -> list[str]:
    """For a server that listens on ``host``. They are read from the adapters: nothing is sent."""
    if host in LOOPBACK:
        return []
    if host not in EVERY_NETWORK:
        return [own_host(host)]
    states = psutil.net_if_stats()
    found = [
        (name.lower().startswith(VIRTUAL) or ip_address(entry.address).is_link_local, entry.address)
        for name, entries in psutil.net_if_addrs().items()
        if name not in states or states[name].isup
        for entry in entries
        if entry.family == socket.AF_INET and not ip_address(entry.address).is_loopback
    ]
    likely = [address for unlikely, address in found if not unlikely]
    return likely or [address for _, address in found]
