"""Tests for long memory, breaks, unit roots and changes in persistence.

The public names are listed in ``__init__.pyi``. They load on first use, so that reading a
file does not wait for numba and scipy.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
