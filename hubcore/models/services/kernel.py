"""The decorator for kernels that only other kernels call."""

from numba import njit

# Such a kernel allocates nothing, so it needs neither a Python wrapper nor reference counts. With named tuples of many
# arrays, those two take most of the compile time, and much of a short call.
inner = njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False)
