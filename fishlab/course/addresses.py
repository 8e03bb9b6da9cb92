"""The addresses at which other computers find this one."""

import socket
from ipaddress import ip_address

import psutil

LOOPBACK = ("127.0.0.1", "localhost", "::1")
EVERY_NETWORK = ("", "0.0.0.0", "::")
# Adapters that lead to containers, virtual machines or tunnels, not to the room.
VIRTUAL = ("docker", "br-", "veth", "virbr", "vmnet", "vmware", "vbox", "virtualbox", "tun", "utun")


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
