"""A report as a file."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from fishlab.analysis.report import report_docx, report_html
from fishlab.language import input_error


def report(
    results: Any,
    path: str | Path,
    *,
    title: str | None = None,
    text: str | Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    catches: Sequence[float] = (),
    template: str | Path | bytes | None = None,
) -> Path:
    """Write a report in the current language, as a Word file to edit or as one HTML page.

    Parameters
    ----------
    results : a fit or a plan, or a list of them
        Of one stock. The list may also hold a table of new data for the plan, an advice, catch
        options and a bridge. The advice is otherwise the plan's for the data of the last fit.
    path : str or Path
        It ends in .docx or .html.
    title : str, optional
    text : str or dict, optional
        Your own introduction, or your own sections by heading. They follow the summary. An empty
        line starts a paragraph.
    units : dict, optional
        Of "catch", "index" and "length", where the data's headings do not give them.
    catches : sequence of float
        Catch options of your own.
    template : path or bytes of a .docx file, optional
        The report follows its content, on its pages and in its styles.

    Returns
    -------
    Path

    Examples
    --------
    >>> import tempfile
    >>> import fishlab as fl
    >>> fit = fl.dcac(fl.example("reineta/landings"), m=0.2, seed=1)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     fl.report(fit, f"{folder}/reineta.docx", text="For the committee.").name
    'reineta.docx'
    """
    path = Path(str(path))
    options: dict[str, Any] = {"title": title, "text": text, "units": units, "catches": catches}
    if (ending := path.suffix.lower()) not in (".docx", ".html"):
        raise input_error("The report's name, {name}, must end in .docx or .html.", name=path.name)
    if isinstance(template, str | Path) and Path(template).resolve() == path.resolve():
        raise input_error("The report would overwrite its template. Give it another name.")
    if ending == ".docx":
        content = report_docx(results, template=template, **options)
    elif template is None:
        content = report_html(results, **options).encode()
    else:
        raise input_error("A template applies only to Word. End the report's name in .docx.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise input_error(
            "Cannot write {name}: {reason}. Close it if it is open, or give another name.",
            name=str(path),
            reason=error.strerror,
        ) from None
    return path
