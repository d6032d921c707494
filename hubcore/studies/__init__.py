"""Background solves, saved runs, sweeps and comparison."""
