"""The teacher's timetables. Each part's title and minutes come from its lesson."""

from collections.abc import Iterator, Sequence

import nbformat

from fishlab.course.parts import parts_of
from fishlab.course.places import lessons, places
from fishlab.course.report import notebook_title
from tools.record import markdown

# What has no notebook: its minutes, and its name in each language.
ACTIVITIES = {
    "install": (25, {"en": "Install, and open the course", "es": "Instalar y abrir el curso"}),
    "game": (
        20,
        {
            "en": "The app *Be the manager*, with one stock number for the whole room",
            "es": "La aplicación *Sea usted quien decide*, con el mismo stock para toda la sala",
        },
    ),
    "project": (
        150,
        {
            "en": "[The final project](final_project.md), in pairs",
            "es": "[El proyecto final](final_project.md), en parejas",
        },
    ),
    "talks": (64, {"en": "Talks, for eight pairs", "es": "Exposiciones, para ocho parejas"}),
}
FIRST_DAY = "install 00a 00b 01a 01b"
COURSES = {
    "one": ["install 00a 00b game 01b 06a"],
    "two": [FIRST_DAY, "game 01c 03b 06a 09"],
    "five": [
        FIRST_DAY,
        "game 01c 01d 02a 02b",
        "03a 03b 04a 04b",
        "05a 05b 05d 06a",
        "07a 09 project talks",
    ],
}
WORDS = {
    "en": {
        "opening": "# Timetables\n\nA part's minutes include its exercises. Add breaks and lunch. "
        "Each part can be started on its own, so you can swap one for another of "
        "[the whole course](#the-whole-course); keep the order of their numbers.",
        "one": "One day: what an assessment can tell",
        "two": "Two days: from data to advice",
        "five": "Five days: five fisheries, and your own",
        "all": "The whole course",
        "day": "Day",
        "headings": "Class|For the teacher|Minutes",
        "plan": "Class plan",
        "total": "Total",
    },
    "es": {
        "opening": "# Horarios\n\nLos minutos de cada parte incluyen sus ejercicios. Agregue las "
        "pausas y el almuerzo. Cada parte puede empezarse por sí sola, así que puede cambiarla por "
        "otra del [curso completo](#el-curso-completo); conserve el orden de sus números.",
        "one": "Un día: qué puede decir una evaluación",
        "two": "Dos días: de los datos a la recomendación",
        "five": "Cinco días: cinco pesquerías, y la suya",
        "all": "El curso completo",
        "day": "Día",
        "headings": "Clase|Para quien enseña|Minutos",
        "plan": "Plan de la clase",
        "total": "Total",
    },
}

Row = tuple[str, str, int]


def classes(language: str) -> Iterator[tuple[str, Row]]:
    """Each part that is taught, by the number that starts its file's name."""
    root, folders = "../" * (1 if language == "en" else 2), places(language)
    for path in lessons(language).values():
        lesson = nbformat.read(path, 4)
        study = notebook_title(lesson, path.stem).partition(":")[0]
        for part in (part for part in parts_of(lesson, path.stem) if part.minutes):
            whole, number = part.stem == path.stem, part.stem.partition("_")[0]
            file = f"{root}{folders['lesson' if whole else 'parts']}/{part.stem}.ipynb"
            title = part.title if whole else f"{study}: {part.title.partition('. ')[2]}"
            plan = f"[{WORDS[language]['plan']}](parts/{part.stem}.md)"
            yield number, (f"[{number}. {title}]({file})", plan, part.minutes)


def _table(rows: Sequence[Row], words: dict[str, str]) -> str:
    minutes = sum(row[2] for row in rows)
    total = [f"**{words['total']}: {minutes // 60} h {minutes % 60} min**", "", f"**{minutes}**"]
    return markdown(words["headings"].split("|"), [*map(list, rows), total])


def page(language: str) -> str:
    words, taught = WORDS[language], dict(classes(language))
    rows = taught | {key: (name[language], "", time) for key, (time, name) in ACTIVITIES.items()}
    blocks = [words["opening"]]
    for course, days in COURSES.items():
        blocks.append(f"## {words[course]}")
        for number, day in enumerate(days, 1):
            blocks += [f"### {words['day']} {number}"] * (len(days) > 1)
            blocks.append(_table([rows[key] for key in day.split()], words))
    return "\n\n".join([*blocks, f"## {words['all']}", _table([*taught.values()], words)]) + "\n"
