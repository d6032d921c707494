"""Solves in worker processes, sweeps, saved runs and the project that holds them."""
