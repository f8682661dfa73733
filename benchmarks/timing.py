import time
import timeit


def best_times(calls, rounds, seconds=0.005):
    """The least time of each call. They take turns, so that a busy moment slows them all alike."""
    repeats = {}
    for name, call in calls.items():
        start = time.perf_counter()
        call()
        repeats[name] = max(int(seconds / (time.perf_counter() - start)), 1)
    best = dict.fromkeys(calls, float("inf"))
    for _ in range(rounds):
        for name, call in calls.items():
            best[name] = min(best[name], timeit.timeit(call, number=repeats[name]) / repeats[name])
    return best
