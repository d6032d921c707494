"""The business case: whether to build, where, what it returns, and what would have to be true.

A `Question` is solved as the model `services`. A `Study` then gathers `Evidence` by solving again, and `appraise` turns
that into a `BusinessCase` by arithmetic alone. So other financial terms for the same sites need no new search.
"""
