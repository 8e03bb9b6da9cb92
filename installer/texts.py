"""The installer's messages, each in English and then in Spanish."""

import runpy
import sys

from installer import ROOT

TEXTS = {
    "help": (
        """python start.py            open the course in JupyterLab
python start.py doctor     check the installation
python start.py test       run every test
python start.py test --quick
                           the quick tests, about a minute and a half
python start.py wheels     gather the packages in "wheels", for a room with no internet;
                           name systems or Pythons to gather fewer: wheels windows 3.13
python start.py ARGUMENTS  run "fishlab ARGUMENTS"

Only the first run needs a network, and not even that if "wheels" is there.
FISHLAB_ENV and FISHLAB_WHEELS name other folders for the environment and the wheels.""",
        """python start.py             abre el curso en JupyterLab
python start.py doctor      revisa la instalación
python start.py test        ejecuta todas las pruebas
python start.py test --quick
                            las pruebas rápidas, cerca de un minuto y medio
python start.py wheels      reúne los paquetes en "wheels", para una sala sin internet;
                            indique sistemas o versiones para reunir menos: wheels windows 3.13
python start.py ARGUMENTOS  ejecuta "fishlab ARGUMENTOS"

Solo la primera vez se necesita internet, y ni siquiera entonces si existe "wheels".
FISHLAB_ENV y FISHLAB_WHEELS indican otras carpetas para el entorno y los paquetes.""",
    ),
    "installing": ("Installing fishlab in {}, once.", "Instalando fishlab en {}, solo esta vez."),
    "environment": ("Making the environment", "Creando el entorno"),
    "getting uv": ("Getting the installer, uv", "Obteniendo el instalador, uv"),
    "packages": ("Installing the packages, with {}", "Instalando los paquetes, con {}"),
    "failed": ("did not work", "no funcionó"),
    "interrupted": (
        "\nStopped. Run this again to resume.",
        "\nDetenido. Vuelva a ejecutar esto para continuar.",
    ),
    "details": ("The whole record is in {}.", "El registro completo está en {}."),
    "cannot write": (
        "Cannot write to {}: {}. Copy the fishlab folder to a place of your own, such as your "
        "home folder.",
        "No se puede escribir en {}: {}. Copie la carpeta de fishlab a un lugar suyo, como su "
        "carpeta personal.",
    ),
    "not ours": (
        "{} holds files that fishlab did not put there, and installing could replace them. Move "
        "that folder, or name a new one in FISHLAB_ENV.",
        "{} contiene archivos que fishlab no puso allí, y la instalación podría reemplazarlos. "
        "Mueva esa carpeta, o indique una nueva en FISHLAB_ENV.",
    ),
    "no venv": (
        "Could not create the environment. On Debian or Ubuntu, install python3-venv.",
        "No se pudo crear el entorno. En Debian o Ubuntu, instale python3-venv.",
    ),
    "loading": ("Loading fishlab", "Cargando fishlab"),
    "not loaded": (
        "A package is damaged, or an antivirus has blocked it. Delete {} and start again.",
        "Un paquete está dañado, o lo bloqueó un antivirus. Borre {} y vuelva a empezar.",
    ),
    "wrong wheels": (
        "{} lacks packages for this system, Python {} or this version of fishlab. Gather them "
        "with: python start.py wheels. Trying the network instead.",
        "A {} le faltan paquetes para este sistema, para Python {} o para esta versión de "
        "fishlab. Reúnalos con: python start.py wheels. Se intentará por internet.",
    ),
    "not installed": (
        "The installation failed. Check the network and the free space on the disk, then run this "
        "again to resume.",
        "La instalación falló. Revise la conexión y el espacio libre en el disco, y vuelva a "
        "ejecutar esto para continuar.",
    ),
    "old python": (
        "fishlab needs Python 3.11 or later; this is {}.",
        "fishlab necesita Python 3.11 o posterior; este es {}.",
    ),
    "new python": (
        "Python {} is newer than any that fishlab was tested with, so the newest packages are "
        "tried. If that fails, install Python {}.",
        "Python {} es más nuevo que todos los probados con fishlab, así que se usarán los paquetes "
        "más recientes. Si eso falla, instale Python {}.",
    ),
    "32-bit": (
        "This Python is 32-bit, and pandas and SciPy are made only for 64-bit. Install the one "
        'that python.org calls "Windows installer (64-bit)". If Windows itself is 32-bit, use the '
        "apps from another computer.",
        "Este Python es de 32 bits, y pandas y SciPy solo existen para 64 bits. Instale el que "
        'python.org llama "Windows installer (64-bit)". Si su Windows es de 32 bits, use las '
        "aplicaciones desde otra computadora.",
    ),
    "arm": (
        "This Python is for ARM, and the package that draws the charts, vl-convert, is not made "
        'for Windows on ARM. Install the Python that python.org calls "Windows installer '
        '(64-bit)", not ARM64: Windows 11 runs it too.',
        "Este Python es para ARM, y el paquete que dibuja los gráficos, vl-convert, no existe para "
        'Windows en ARM. Instale el Python que python.org llama "Windows installer (64-bit)", no '
        "el ARM64: Windows 11 también lo ejecuta.",
    ),
    "no such set": (
        "There are no wheels for {!r}. Choose from: {}.",
        "No hay paquetes para {!r}. Elija entre: {}.",
    ),
    "set": ("{}, Python {}", "{}, Python {}"),
    "incomplete": (
        "These sets are incomplete: {}. Check the network, then run this again to resume.",
        "Estos conjuntos están incompletos: {}. Revise la conexión y vuelva a ejecutar esto para "
        "continuar.",
    ),
    "gathered": (
        "{} holds {} MB. Each set was checked with no network.",
        "{} ocupa {} MB. Cada conjunto se comprobó sin usar internet.",
    ),
}


def text(name: str, *values: object) -> str:
    computer = runpy.run_path(str(ROOT / "fishlab" / "language" / "computer.py"))
    return TEXTS[name][computer["preferred_language"](sys.argv) == "es"].format(*values)


def say(name: str, *values: object, end: str = "\n") -> None:
    # Piped output on Windows has a code page that may lack a letter of the folder's name.
    encoding = sys.stdout.encoding
    line = text(name, *values).encode(encoding, "backslashreplace").decode(encoding)
    print(line, end=end, flush=True)
