"""Trying each thing that a workshop needs, and saying what to do about those that fail."""

import platform
import socket
import sys
from collections.abc import Callable
from pathlib import Path
from uuid import uuid4

from fishlab.course.kernel import KERNEL, own_kernel
from fishlab.language import tr
from fishlab.version import __version__

SECONDS = 60
PORTS_TRIED = 5


def examine(port: int, say: Callable[[str], None]) -> bool:
    """Whether all is well."""
    reinstall = tr("Delete the folder .venv and start again, or reinstall fishlab with pip.")
    firewall = tr("Let this Python through the firewall and the antivirus.")
    checks: list[tuple[str, Callable[[], str], list[str]]] = [
        (tr("Folder"), _folder, [tr("Work in a folder of your own, such as your home folder.")]),
        (tr("Port"), lambda: _port(port), [tr("Choose another with --port."), firewall]),
        (tr("Kernel"), _kernel, [firewall, reinstall]),
        (tr("Charts"), _charts, [reinstall]),
        (tr("JupyterLab and Voila"), _servers, [reinstall]),
    ]
    say(f"fishlab {__version__}, Python {platform.python_version()}, {platform.platform()}")
    say(sys.executable)
    well = True
    for name, check, remedies in checks:
        try:
            say(tr("[ok] {name}: {found}", name=name, found=check()))
        except Exception as error:  # Whatever a broken installation raises is the finding.
            well = False
            say(tr("[FAILED] {name}: {found}", name=name, found=f"{type(error).__name__}: {error}"))
            for remedy in remedies:
                say(f"    - {remedy}")
    if well:
        say(tr("Everything works."))
    return well


def _folder() -> str:
    probe = Path(f".fishlab-doctor-{uuid4().hex}")
    probe.touch()
    probe.unlink()
    return tr("{folder} can be written to", folder=str(Path.cwd()))


def _port(first: int) -> str:
    """As the servers do, take the next if this one is busy."""
    ports = range(first, min(first + PORTS_TRIED, 2**16))
    for port in ports:
        try:
            listener = socket.create_server(("127.0.0.1", port))
            break
        except OSError:
            if port == ports[-1]:
                raise
    with listener:
        port = listener.getsockname()[1]
        socket.create_connection(("127.0.0.1", port), SECONDS).close()
    if first in (0, port):
        return tr("{port} is free, and answers", port=port)
    return tr("{first} is taken, so fishlab would use {port}", first=first, port=port)


def _kernel() -> str:
    from jupyter_client.manager import start_new_kernel

    with own_kernel():
        manager, client = start_new_kernel(SECONDS, KERNEL, extra_arguments=["--log-level=ERROR"])
    try:
        reply = client.execute_interactive(
            "import fishlab.notebook", timeout=SECONDS, output_hook=lambda message: None
        )["content"]
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    if reply["status"] != "ok":
        raise RuntimeError(f"{reply['ename']}: {reply['evalue']}")
    return tr("it starts, and loads fishlab")


def _charts() -> str:
    from fishlab import charts, example
    from fishlab.apps.live_chart import javascript
    from fishlab.charts.rendering import png

    png(charts.series(example("pulpo/iquique")).to_dict())
    javascript()
    return tr("they are drawn with no network")


def _servers() -> str:
    import jupyterlab.labapp
    import voila.app

    return f"{jupyterlab.__version__}, {voila.__version__}"
