"""The language that the user asked for, or else the computer's. start.py uses this file alone."""

import ctypes
import os
import re
import subprocess
import sys

# The low bits of every Spanish language identifier on Windows.
WINDOWS_SPANISH = 0x0A


def preferred_language(arguments: "list[str]") -> str:
    flag = re.search(r"--language[ =](\w+)", " ".join(arguments))
    name = (flag and flag[1]) or os.environ.get("FISHLAB_LANGUAGE") or _computers()
    return "es" if re.match("es(?![a-z])", name.lower()) else "en"


def _computers() -> str:
    for variable in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        name = os.environ.get(variable, "")
        if name.partition(".")[0] not in ("", "C", "POSIX"):
            return name
    if sys.platform == "win32":
        spanish = ctypes.windll.kernel32.GetUserDefaultUILanguage() & 0x3FF == WINDOWS_SPANISH
        return "es" if spanish else "en"
    if sys.platform == "darwin":
        command = ["/usr/bin/defaults", "read", "-g", "AppleLanguages"]
        listed = subprocess.run(command, capture_output=True, text=True, check=False).stdout
        return listed.lstrip('( \n"')
    return "en"
