from streamlit import net_util
from streamlit.web.server.server_util import is_url_from_allowed_origins

from hubcore.ui.offline import stay_offline


def test_a_foreign_origin_is_refused_without_asking_for_the_public_address(monkeypatch):
    asked = []
    monkeypatch.setattr(net_util, "get_external_ip", lambda: asked.append("public address"))
    monkeypatch.setattr(net_util, "get_internal_ip", lambda: None)
    assert not is_url_from_allowed_origins("http://elsewhere.example")
    assert len(asked) == 1
    stay_offline()
    assert not is_url_from_allowed_origins("http://elsewhere.example")
    assert len(asked) == 1
