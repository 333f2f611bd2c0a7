"""The editions of the memetic method: every value that tunes the search, as plain data.

`released.py` has the values. The other modules declare and document the parameters. Nothing here
loads numba, so the host can read an edition too.

The parameter objects are named tuples, because compiled code can take those as arguments. A kernel
must never read a parameter from a global, as numba would freeze its value into the machine code.
"""
