"""The version, as the C core was built with it."""

from sec_fast._core._kernels import version

__version__ = version()
