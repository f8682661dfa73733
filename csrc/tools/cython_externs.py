"""Print capi.pxd's declarations as external ones, for the modules that link with the core.

Usage: cython_externs.py CAPI_PXD functions|all
"""

import sys
import textwrap
from pathlib import Path

pxd, wanted = sys.argv[1:]
types, _, functions = Path(pxd).read_text(encoding="utf-8").partition("\ncdef const char")
functions = ("const char" + functions).replace("\ncdef ", "\n")
print(types if wanted == "all" else 'cdef extern from "sec_fast.h":')
print(textwrap.indent(functions, "    "))
