"""The dashboard's start page. Run it with `streamlit run app.py`, or with the `hubcore` command."""

from hubcore.ui.start import start_page

start_page()
