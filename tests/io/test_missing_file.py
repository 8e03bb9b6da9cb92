import pytest

import fishlab as fl
from fishlab.notebook import read_any

READERS = [fl.read_series, fl.read_lengths, fl.read_season, fl.read_fish, fl.read_trips]


@pytest.mark.parametrize("reader", [*READERS, fl.read_slips, fl.read_plan, read_any])
@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("name", ["hake.csv", "port/hake.csv"])
def test_a_missing_file_names_the_folder_that_was_searched(
    reader, language, name, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    fl.set_language(language)
    with pytest.raises(fl.InputError) as caught:
        reader(name)
    assert f" {(tmp_path / name).parent} " in str(caught.value)
