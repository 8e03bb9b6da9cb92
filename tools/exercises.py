"""Each exercise notebook, made from its solution by `tools.course`.

Cells tagged "solution" are left out. In a code cell, everything from the line "# Solution" to the
check becomes a blank for the learner, and so does the prediction.
"""

import copy
import re
from typing import Any

TITLES = {"en": ("# Solutions:", "# Exercises:"), "es": ("# Soluciones:", "# Ejercicios:")}
INSTRUCTIONS = {
    "en": " Run the next cell first (Shift+Enter). In each exercise, replace the dots after "
    "`prediction =` with one of the words offered, in quotation marks, *before* you calculate. "
    "Then replace the dots after `answer =` with your calculation, and run the cell. Add lines if "
    "you need them. Where a function ends in `return ...`, write its body: it is tried on inputs "
    "that you do not see. To write an interpretation, double-click its cell.",
    "es": " Ejecute primero la celda siguiente (Mayús+Intro). En cada ejercicio, *antes* de "
    "calcular, cambie los puntos que siguen a `prediction =` por una de las palabras ofrecidas, "
    "entre comillas. Luego cambie los puntos que siguen a `answer =` por su cálculo y ejecute la "
    "celda. Agregue las líneas que necesite. Donde una función termina en `return ...`, escriba su "
    "cuerpo: se prueba con valores que usted no ve. Para escribir una interpretación, haga doble "
    "clic en su celda.",
}


def without_solutions(solved: Any, language: str = "en") -> Any:
    notebook = copy.deepcopy(solved)
    notebook.cells = [c for c in notebook.cells if "solution" not in c.metadata.get("tags", [])]
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.source = re.sub(r"(?m)^prediction = .*", "prediction = ...", cell.source)
            cell.source = re.sub(
                r"(?ms)^# Solu(tion|ción)\n.*?^(?=check\()", "answer = ...\n", cell.source
            )
            cell.source = re.sub(
                r"(?ms)^    # Solu(tion|ción)\n.*?^(?=check_function\()",
                "    return ...\n\n\n",
                cell.source,
            )
        else:
            cell.source = cell.source.replace(*TITLES[language]).replace("](../../", "](../")
    notebook.cells[0].source += INSTRUCTIONS[language]
    return notebook
