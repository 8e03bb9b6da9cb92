"""Install fishlab in a private environment, then start it. See: python start.py --help"""

import subprocess
import sys
from contextlib import suppress

# This file and the next two imports must run on an old Python, to say that it is old.
from installer import ROOT
from installer.texts import say, text


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(text("old python", sys.version.split()[0]))
    from installer import environment, wheels

    if arguments[:1] == ["--help"]:
        say("help")
    elif "".join(arguments).startswith("--language"):
        arguments = ["lab", *arguments]
    if arguments[:1] == ["wheels"]:
        wheels.gather(arguments[1:])
        return 0
    if arguments[:1] == ["doctor"]:
        environment.check_loading()
    if arguments[:1] == ["test"]:
        python = environment.install("test")
        child = subprocess.Popen([python, "-m", "pytest", *arguments[1:]], cwd=ROOT)
    else:
        if arguments[:1] == ["site"]:
            with suppress(SystemExit):  # With no network, the site is built without its manual.
                environment.install("manual")
        child = subprocess.Popen([environment.install(), "-m", "fishlab", *(arguments or ["lab"])])
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:
            continue  # The child gets the same Ctrl-C, and shuts down in its own time.


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(text("interrupted"))
