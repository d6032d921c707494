from types import SimpleNamespace

import pytest

from hubcore.ui import widgets as widgets


@pytest.mark.parametrize(("fragments", "expected"), [(None, [True]), (["progress"], [])])
def test_a_value_that_comes_with_a_poll_is_not_the_planners_change(monkeypatch, fragments, expected):
    state, saved = {}, []
    monkeypatch.setattr(widgets.st, "session_state", state)
    monkeypatch.setattr(widgets, "get_script_run_ctx", lambda: SimpleNamespace(fragment_ids_this_run=fragments))
    changed = widgets.bound(lambda label, key, on_change: on_change, "Limit", "limit", False, saved.append)
    state["limit"] = True
    changed()
    assert saved == expected
