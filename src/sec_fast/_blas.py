"""Keeping BLAS to one thread.

The fits make thousands of calls on small matrices. Threads gain nothing there, and on a busy
machine they wait for each other so long that a fit takes ten times as long.
"""

import sys
import threading
from collections.abc import Callable
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

from threadpoolctl import ThreadpoolController

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def on_one_thread(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    @wraps(function)
    def limited(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        # The setting is the whole process's, so several threads could not restore it in order.
        if threading.current_thread() is not threading.main_thread():
            return function(*arguments, **keywords)
        with blas_threads().limit(limits=1, user_api="blas"):
            return function(*arguments, **keywords)

    return limited


def blas_threads() -> Any:
    return _libraries("scipy.linalg" in sys.modules)


@cache
def _libraries(with_scipy: bool) -> Any:
    """Finding them is slow, and SciPy brings one of its own."""
    return ThreadpoolController()
