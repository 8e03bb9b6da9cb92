"""The ``fishlab`` command."""

import io
import os
import sys
import warnings
from pathlib import Path
from typing import Annotated, Any, cast

import typer
from typer.core import TyperCommand, TyperGroup

from fishlab.course.kernel import SLOW_AND_UNUSED
from fishlab.errors import InputError
from fishlab.language import LANGUAGE_VARIABLE, get_language, input_error, set_language, tr
from fishlab.language.computer import preferred_language
from fishlab.version import __version__


class _Translated:
    """Says the help, and Typer's own words in it, in the language of the moment."""

    def get_usage(self, context: Any) -> str:
        return cast(Any, super()).get_usage(context).replace("Usage:", tr("Usage:"))

    def get_params(self, context: Any) -> list[Any]:
        parameters = cast(Any, super()).get_params(context)
        for item in (cast(Any, self), *parameters, *getattr(self, "commands", {}).values()):
            own = getattr(item, "name", "") == "help"
            item.help = tr("Show this message.") if own else item.help and tr(item.help)
        return parameters

    def format_help(self, context: Any, formatter: Any) -> None:
        from typer import rich_utils

        vars(rich_utils).update(
            ARGUMENTS_PANEL_TITLE=tr("Arguments"),
            OPTIONS_PANEL_TITLE=tr("Options"),
            COMMANDS_PANEL_TITLE=tr("Commands"),
            REQUIRED_LONG_STRING=f"[{tr('required')}]",
            DEFAULT_STRING=f"[{tr('default')}: {{}}]",
        )
        cast(Any, super()).format_help(context, formatter)


class Command(_Translated, TyperCommand):
    pass


class Group(_Translated, TyperGroup):
    pass


app = typer.Typer(
    cls=Group,
    help=tr("Data-limited fisheries assessment and management strategy evaluation."),
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

Browser = Annotated[bool, typer.Option(help=tr("Open a browser."))]
Port = Annotated[int, typer.Option(min=0, max=65535, help=tr("The first port to try."))]
Language = Annotated[
    str | None, typer.Option(help=tr("Language of the course, labels and messages: en or es."))
]
Parameters = Annotated[
    list[str] | None,
    typer.Option("-p", "--parameter", metavar="NAME VALUE", help=tr("Set a parameter.")),
]
Lesson = Annotated[str, typer.Argument(help=tr("A lesson's name, or a notebook's path."))]
Output = Annotated[Path, typer.Option("-o", "--output", help=tr("Where to write."))]


def _named(parameters: list[str] | None) -> list[tuple[str, str]]:
    return [(name, value) for name, _, value in (p.partition("=") for p in parameters or [])]


def _use(language: str | None) -> None:
    if language:
        set_language(language)
        os.environ[LANGUAGE_VARIABLE] = get_language()  # For the kernels.


@app.callback(invoke_without_command=True)
def _options(
    version: Annotated[bool, typer.Option("--version", help=tr("Show the version."))] = False,
) -> None:
    if version:
        typer.echo(__version__)
        raise typer.Exit


@app.command(
    cls=Command,
    help=tr(
        "Open JupyterLab on a working copy of the course. Your changes are never overwritten. "
        "Other options are passed on to JupyterLab."
    ),
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True},
)
def lab(
    context: typer.Context,
    folder: Annotated[str, typer.Argument(help=tr("Your copy of the course."))] = "fishlab-course",
    browser: Browser = True,
    port: Port = 8888,
    language: Language = None,
) -> None:
    from fishlab.course.lab import copy_course, open_lab

    _use(language or preferred_language([]))
    extra = context.args
    if folder.startswith("--"):
        folder, extra = "fishlab-course", [folder, *extra]
    added = copy_course(Path(folder), typer.echo)
    typer.echo(
        tr(
            "Your copy of the course is in {folder} ({count} files added).",
            folder=str(Path(folder).resolve()),
            count=len(added),
        )
    )
    open_lab(Path(folder), browser, port, extra)


@app.command(cls=Command, help=tr("Serve the apps with Voila."))
def apps(
    host: Annotated[
        str, typer.Option(help=tr("0.0.0.0 lets other computers connect."))
    ] = "127.0.0.1",
    port: Port = 8866,
    browser: Browser = True,
    preheat: Annotated[bool, typer.Option(help=tr("Keep a kernel ready for each app."))] = True,
    idle_minutes: Annotated[
        float,
        typer.Option(
            min=0.01, max=10_000, help=tr("Stop a visitor's kernel after this long unused.")
        ),
    ] = 60,
    proxy_path: Annotated[
        str | None, typer.Option(help=tr("Behind a proxy: the path that it serves the apps under."))
    ] = None,
    language: Language = None,
    visitors: Annotated[
        int | None,
        typer.Option(
            min=1, max=1000, help=tr("Prepare this many kernels, and make further visitors wait.")
        ),
    ] = None,
    prepared: Annotated[
        list[str] | None,
        typer.Option(
            "--app", help=tr("The app to prepare; repeat it for several. With --visitors: pulpo.")
        ),
    ] = None,
    folder: Annotated[
        Path | None, typer.Argument(help=tr("Serve this folder of “fishlab publish” instead."))
    ] = None,
) -> None:
    from fishlab.course.server import serve

    _use(language)
    if folder:
        from fishlab.course.publishing.folder import opened

        own = opened(folder, typer.echo).settings.language
        _use(language or own)
    options = host, port, browser, preheat, idle_minutes, proxy_path, visitors, prepared or ()
    serve(*options, typer.echo, folder)


@app.command(
    cls=Command, help=tr("Turn a plan into an app for stakeholders, and pages that need no server.")
)
def publish(
    plan: Annotated[
        Path, typer.Argument(help=tr("A saved plan, a workbook, or a folder to publish again."))
    ],
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", help=tr("Where to write."), show_default="published"),
    ] = None,
    language: Language = None,
) -> None:
    from fishlab.course.publishing.folder import publish_plan

    _use(language)
    typer.echo(publish_plan(plan, output, typer.echo))


@app.command(
    cls=Command,
    help=tr("Run a lesson, and write the executed notebook, an HTML report and CSV tables."),
)
def run(
    lesson: Lesson,
    parameter: Parameters = None,
    output: Output = Path("out"),
    table: Annotated[
        Path | None, typer.Option(help=tr("A CSV or .xlsx of parameters: one run for each row."))
    ] = None,
    language: Language = None,
) -> None:
    from fishlab.course.batch import run_table
    from fishlab.course.run import run_lesson

    _use(language)
    given = _named(parameter)
    if table:
        raise typer.Exit(1 if run_table(lesson, table, given, output, typer.echo) else 0)
    for path in run_lesson(lesson, given, output):
        typer.echo(path)


@app.command(
    cls=Command,
    help=tr("Assess every stock of a file, and write a table, a Kobe plot and a page for each."),
)
def assess(
    file: Annotated[Path, typer.Argument(help=tr("Yearly series, with a column of stocks."))],
    output: Output = Path("out"),
    resilience: Annotated[
        str | None, typer.Option(help=tr("For stocks with none: high, medium, low or very low."))
    ] = None,
    parameter: Parameters = None,
    workers: Annotated[
        int, typer.Option(min=1, max=60, help=tr("How many stocks to work on at once."))
    ] = 1,
    language: Language = None,
) -> None:
    from fishlab.course.parameters import resolve
    from fishlab.course.stock_pages import assess_file

    _use(language)
    given = _named(parameter)
    settings = {"resilience": resilience, "seed": 1} | resolve({n: None for n, _ in given}, given)
    raise typer.Exit(1 if assess_file(file, settings, output, workers, typer.echo) else 0)


@app.command(cls=Command, help=tr("Build the whole course as linked pages that need no network."))
def site(
    folder: Annotated[Path, typer.Argument(help=tr("Where to write."))],
    only: Annotated[
        list[str] | None,
        typer.Option(help=tr("Run only this lesson; the rest appear without results.")),
    ] = None,
    language: Language = None,
) -> None:
    from fishlab.course.site import build_site

    _use(language)
    typer.echo(build_site(folder, only, typer.echo))


@app.command(cls=Command, help=tr("Run a lesson, and write slides that need no network."))
def slides(lesson: Lesson, output: Output = Path("slides"), language: Language = None) -> None:
    from fishlab.course.slides import write_slides

    _use(language)
    for path in write_slides(lesson, output):
        typer.echo(path)


new = typer.Typer(cls=Group, help=tr("Start something of your own."), no_args_is_help=True)
app.add_typer(new, name="new")


@new.command(cls=Command, help=tr("Start a lesson of your own, from a template that runs."))
def lesson(
    name: Annotated[str, typer.Argument(help=tr("The new notebook's name."))] = "my_lesson",
    language: Language = None,
) -> None:
    from fishlab.course.kit import new_lesson

    _use(language or preferred_language([]))
    typer.echo(new_lesson(name))


@app.command(cls=Command, help=tr("Check the kernel, the charts and a port, and say what to do."))
def doctor(port: Port = 8888, language: Language = None) -> None:
    from fishlab.course.doctor import examine

    _use(language or preferred_language([]))
    raise typer.Exit(0 if examine(port, typer.echo) else 1)


def _joined_parameters(arguments: list[str]) -> list[str]:
    """Turn "-p NAME VALUE" into one word, since Typer has no repeated options of two values."""
    joined, words = [], iter(arguments)
    for word in words:
        if word in ("-p", "--parameter"):
            name, value = next(words, ""), next(words, None)
            if value is None or value in ("-p", "--parameter", "-o", "--output"):
                raise input_error("-p {name} needs a value: -p NAME VALUE.", name=name)
            word = f"--parameter={name}={value}"
        joined.append(word)
    return joined


def main() -> None:
    sys.modules.setdefault(SLOW_AND_UNUSED, None)  # type: ignore[arg-type]
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Piped output on Windows has a code page that may lack a letter of a stock's name.
        sys.stdout.reconfigure(errors="backslashreplace")
    # On Windows, ZeroMQ warns of a workaround that it then applies.
    warnings.filterwarnings("ignore", "Proactor event loop does not implement")
    if "--help" in sys.argv or len(sys.argv) < 2:
        set_language(preferred_language(sys.argv))
    try:
        app(_joined_parameters(sys.argv[1:]), prog_name="fishlab")
    except InputError as error:
        typer.echo(f"fishlab: {error}", err=True)
        sys.exit(2)
