"""The ``fishlab`` command."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from fishlab.course.kernel import SLOW_AND_UNUSED
from fishlab.errors import InputError
from fishlab.language import get_language, input_error, set_language, tr
from fishlab.version import __version__

app = typer.Typer(
    help="Data-limited fisheries assessment and management strategy evaluation.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

Browser = Annotated[bool, typer.Option(help="Open a browser.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="The first port to try.")]
Language = Annotated[str | None, typer.Option(help="Language of labels and messages: en or es.")]


def _use(language: str | None) -> None:
    if language:
        set_language(language)
        os.environ["FISHLAB_LANGUAGE"] = get_language()  # For the kernels.


@app.callback(invoke_without_command=True)
def _options(
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    if version:
        typer.echo(__version__)
        raise typer.Exit


@app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def lab(
    context: typer.Context,
    folder: Annotated[str, typer.Argument(help="Your copy of the course.")] = "fishlab-course",
    browser: Browser = True,
    port: Port = 8888,
    language: Language = None,
) -> None:
    """Open JupyterLab on a working copy of the course. Your files are never overwritten.

    Other options are passed on to JupyterLab.
    """
    from fishlab.course.lab import copy_course, open_lab

    _use(language)
    extra = context.args
    if folder.startswith("--"):
        folder, extra = "fishlab-course", [folder, *extra]
    added = copy_course(Path(folder))
    typer.echo(
        tr(
            "Your copy of the course is in {folder} ({count} files added).",
            folder=str(Path(folder).resolve()),
            count=len(added),
        )
    )
    open_lab(Path(folder), browser, port, extra)


@app.command()
def apps(
    host: Annotated[str, typer.Option(help="0.0.0.0 lets other computers connect.")] = "127.0.0.1",
    port: Port = 8866,
    browser: Browser = True,
    preheat: Annotated[bool, typer.Option(help="Keep a kernel ready for each app.")] = True,
    idle_minutes: Annotated[
        float,
        typer.Option(min=0.01, max=10_000, help="Stop a visitor's kernel after this long unused."),
    ] = 60,
    proxy_path: Annotated[
        str | None, typer.Option(help="Behind a proxy: the path that it serves the apps under.")
    ] = None,
    language: Language = None,
) -> None:
    """Serve the apps with Voila."""
    from fishlab.course.server import serve

    _use(language)
    serve(host, port, browser, preheat, idle_minutes, proxy_path)


@app.command()
def run(
    lesson: Annotated[str, typer.Argument(help="A lesson's name, or a notebook's path.")],
    parameter: Annotated[
        list[str] | None,
        typer.Option("-p", "--parameter", metavar="NAME VALUE", help="Set a parameter."),
    ] = None,
    output: Annotated[Path, typer.Option("-o", "--output", help="Where to write.")] = Path("out"),
    table: Annotated[
        Path | None, typer.Option(help="A CSV or .xlsx of parameters: one run for each row.")
    ] = None,
    language: Language = None,
) -> None:
    """Run a lesson, and write the executed notebook, an HTML report and CSV tables."""
    from fishlab.course.batch import run_table
    from fishlab.course.run import run_lesson

    _use(language)
    given = [(name, value) for name, _, value in (p.partition("=") for p in parameter or [])]
    if table:
        raise typer.Exit(1 if run_table(lesson, table, given, output, typer.echo) else 0)
    for path in run_lesson(lesson, given, output):
        typer.echo(path)


@app.command()
def site(
    folder: Annotated[Path, typer.Argument(help="Where to write.")],
    only: Annotated[
        list[str] | None,
        typer.Option(help="Run only this lesson; the rest appear without results."),
    ] = None,
    language: Language = None,
) -> None:
    """Build the whole course as linked pages that need no network."""
    from fishlab.course.site import build_site

    _use(language)
    typer.echo(build_site(folder, only, typer.echo))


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
    try:
        app(_joined_parameters(sys.argv[1:]), prog_name="fishlab")
    except InputError as error:
        typer.echo(f"fishlab: {error}", err=True)
        sys.exit(2)
