"""Compare and report: saved runs side by side, their reports, and the project file."""

import streamlit as st

from hubcore.ui.compare import compare_runs
from hubcore.ui.project_file import project_file
from hubcore.ui.shell import open_page

workspace = open_page("Compare and report")
st.html('<div class="question"><h1>Compare and report</h1>How do your saved runs differ?</div>')
compare_runs(workspace)
project_file(workspace)
