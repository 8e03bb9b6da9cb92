import platformdirs
import pytest
import vl_convert

from fishlab.apps.live_chart import javascript


@pytest.mark.parametrize("kept", [0, 5, 6, 13, 14, -1])
def test_a_cache_that_is_empty_or_cut_short_is_rebuilt(tmp_path, monkeypatch, kept):
    code, built = "let año;\nx();", []
    monkeypatch.setattr(platformdirs, "user_cache_path", lambda name: tmp_path)
    monkeypatch.setattr(vl_convert, "javascript_bundle", lambda source: built.append(1) or code)
    load = javascript.__wrapped__
    assert (load(), load(), len(built)) == (code, code, 1)
    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes()[:kept])
    assert (load(), load(), len(built)) == (code, code, 2)
