"""Install fishlab in a private environment, then start it. See: python start.py --help"""

import hashlib
import os
import runpy
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENV = Path(os.environ.get("FISHLAB_ENV") or ROOT / ".venv").resolve()
WHEELS = Path(os.environ.get("FISHLAB_WHEELS") or ROOT / "wheels").resolve()
PYTHON = str(ENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))

# Each in English, then in Spanish.
TEXTS = {
    "help": (
        """python start.py            open the course in JupyterLab
python start.py test       run every test
python start.py wheels     gather all that it installs in "wheels", for a room with no internet
python start.py ARGUMENTS  run "fishlab ARGUMENTS"

Only the first run needs a network, and not even that if "wheels" is there.
FISHLAB_ENV and FISHLAB_WHEELS name other folders for the environment and the wheels.""",
        """python start.py             abre el curso en JupyterLab
python start.py test        ejecuta todas las pruebas
python start.py wheels      reúne en "wheels" todo lo que instala, para una sala sin internet
python start.py ARGUMENTOS  ejecuta "fishlab ARGUMENTOS"

Solo la primera vez se necesita internet, y ni siquiera entonces si existe "wheels".
FISHLAB_ENV y FISHLAB_WHEELS indican otras carpetas para el entorno y los paquetes.""",
    ),
    "installing": (
        "Installing fishlab in {}. This takes a few minutes, once.",
        "Instalando fishlab en {}. Tarda unos minutos, solo esta vez.",
    ),
    "no venv": (
        "Could not create the environment. On Debian or Ubuntu, install python3-venv.",
        "No se pudo crear el entorno. En Debian o Ubuntu, instale python3-venv.",
    ),
    "wrong wheels": (
        "The installation failed. {} must come from this system and Python version; rename it to "
        "use the network.",
        "La instalación falló. {} debe provenir de este sistema y de esta versión de Python; "
        "cámbiele el nombre para usar internet.",
    ),
    "no network": (
        "The installation failed. Check the network, then run this again to resume.",
        "La instalación falló. Revise la conexión y vuelva a ejecutar esto para continuar.",
    ),
    "old python": (
        "fishlab needs Python 3.11 or later; this is {}.",
        "fishlab necesita Python 3.11 o posterior; este es {}.",
    ),
}


def text(name: str, *values: object) -> str:
    computer = runpy.run_path(str(ROOT / "fishlab" / "language" / "computer.py"))
    return TEXTS[name][computer["preferred_language"](sys.argv) == "es"].format(*values)


def install() -> None:
    """Install, unless this folder's present requirements already are."""
    stamp = ENV / "fishlab-installed"
    wanted = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if Path(PYTHON).exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(text("installing", ENV), flush=True)
    if subprocess.call([sys.executable, "-m", "venv", str(ENV)]):
        sys.exit(text("no venv"))
    offline = ["--no-index", "--find-links", str(WHEELS)] if any(WHEELS.glob("*.whl")) else []
    if subprocess.call(
        [PYTHON, "-m", "pip", "install", *offline, "--editable", ".[test]"], cwd=ROOT
    ):
        sys.exit(text("wrong wheels", WHEELS) if offline else text("no network"))
    stamp.write_text(wanted)


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(text("old python", sys.version.split()[0]))
    if arguments[:1] == ["--help"]:
        print(text("help"), flush=True)
    elif "".join(arguments).startswith("--language"):
        arguments = ["lab", *arguments]
    install()
    if arguments == ["wheels"]:
        # An editable installation also needs the last two.
        wanted = ["--wheel-dir", str(WHEELS), ".[test]", "hatchling", "editables"]
        child = subprocess.Popen([PYTHON, "-m", "pip", "wheel", *wanted], cwd=ROOT)
    elif arguments[:1] == ["test"]:
        child = subprocess.Popen([PYTHON, "-m", "pytest", *arguments[1:]], cwd=ROOT)
    else:
        child = subprocess.Popen([PYTHON, "-m", "fishlab", *(arguments or ["lab"])])
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:
            continue  # The child gets the same Ctrl-C, and shuts down in its own time.


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
