"""The data and notebooks that come with the package."""

from pathlib import Path

import pandas as pd

from fishlab import require

_PACKAGE = Path(__file__).parent.parent


def bundled(folder: str) -> Path:
    """A course folder: inside the package when installed, beside it in a checkout."""
    inside = _PACKAGE / folder
    return inside if inside.is_dir() else _PACKAGE.parent / folder


def example(name: str) -> pd.DataFrame:
    """Load a bundled table. The README in each folder of ``data/`` gives source and units.

    Parameters
    ----------
    name : str
        Folder and file, such as ``"pulpo/iquique"``. A wrong name lists the right ones.

    Examples
    --------
    >>> import fishlab as fl
    >>> list(fl.example("pulpo/iquique"))
    ['year', 'catch', 'index']
    """
    files = sorted(bundled("data").glob("[!.]*/[!.]*.csv"))
    paths = {f"{path.parent.name}/{path.stem}": path for path in files}
    table = pd.read_csv(paths[require.choice("name", name, paths)])
    if table.columns[0] != "length":
        return table
    return table.set_index("length").rename(columns=lambda c: int(c) if c.isdecimal() else c)
