"""Multiple-allocation hub location, which both market selection and covering are, with no table of routes."""
