"""Progress bars for long simulations."""

from collections.abc import Callable

from tqdm.auto import tqdm


def progress_bar(label: str) -> Callable[[float], None]:
    """A callable to pass as ``progress``. The bar closes itself when the work is done."""
    bar = tqdm(total=100, desc=label, bar_format="{l_bar}{bar}| {elapsed}<{remaining}", leave=False)

    def advance(done: float) -> None:
        bar.update(round(100 * done) - bar.n)
        if done >= 1:
            bar.close()

    return advance
