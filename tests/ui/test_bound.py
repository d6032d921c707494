"""A bound control without a browser. The orders in which requests can cross are in tests/browser."""

from streamlit.testing.v1 import AppTest

from hubcore.ui import binding


def script():
    import streamlit as st

    from hubcore.ui.widgets import bound

    state = st.session_state

    def save(hubs):
        state["saved"] = [*state.get("saved", []), hubs]
        state["kept"] = min(hubs, 8)

    bound(st.slider, "Hubs", "hubs", state.get("kept", 3), save, min_value=1, max_value=state.get("most", 10))


def test_a_change_is_saved_once_and_the_widget_stays_even_if_less_is_kept():
    page = AppTest.from_function(script).run()
    assert page.slider("hubs").set_value(5).run().run().slider("hubs").value == 5
    assert page.slider("hubs").set_value(10).run().run().slider("hubs").value == 8
    assert page.session_state["saved"] == [5, 10]


def test_a_value_or_a_range_from_elsewhere_is_shown_and_not_saved():
    page = AppTest.from_function(script).run()
    page.session_state["kept"] = 6
    assert (page.run().slider[0].value, page.session_state["hubs"]) == (6, 6)
    page.session_state["most"] = 20
    assert (page.run().slider[0].max, page.run().slider[0].value) == (20, 6)
    assert "saved" not in page.session_state
    assert page.slider[0].set_value(3).run().session_state["saved"] == [3]


def test_a_change_whose_callback_was_cut_off_is_saved_by_the_next_run(monkeypatch):
    monkeypatch.setattr(binding, "_changed", lambda record: None)
    page = AppTest.from_function(script).run()
    assert page.slider("hubs").set_value(5).run().slider("hubs").value == 5
    assert page.session_state["saved"] == [5]
