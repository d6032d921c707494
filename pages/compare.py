"""Compare and report: saved runs side by side, their reports, and the project file."""

import streamlit as st

from hubcore.ui.compare import compare_runs
from hubcore.ui.project_file import project_file
from hubcore.ui.shell import open_page

workspace = open_page("Compare and report")
st.header("Compare and report", anchor=False)
compare_runs(workspace)
project_file(workspace)
