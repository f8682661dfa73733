from concurrent.futures import ThreadPoolExecutor

import pytest
import scipy.linalg  # noqa: F401
from threadpoolctl import threadpool_info, threadpool_limits

from sec_fast._blas import on_one_thread


def threads():
    return {info["num_threads"] for info in threadpool_info() if info["user_api"] == "blas"}


def test_nested_and_failing_calls_leave_the_users_setting():
    with threadpool_limits(2):
        before = threads()
        assert before == {2}, "no BLAS is seen"
        assert on_one_thread(on_one_thread(threads))() == {1}
        with pytest.raises(ZeroDivisionError):
            on_one_thread(lambda: 1 / 0)()
        assert threads() == before


def test_other_threads_leave_the_setting_alone():
    with threadpool_limits(2), ThreadPoolExecutor(1) as pool:
        assert pool.submit(on_one_thread(threads)).result() == threads() == {2}
