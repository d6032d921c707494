"""Limits, progress and stopping; HiGHS and PuLP; the hub-pair search that models share."""
