import time
import timeit


def best_times(calls, rounds, seconds=0.005, clock=time.process_time):
    """The least time of each call. They take turns, so that a busy moment slows them all alike.

    Work in other threads or processes needs `clock=time.perf_counter`.
    """
    repeats = {}
    for name, call in calls.items():
        took = timeit.timeit(call, timer=clock, number=1)
        if took < 10 * seconds:  # the first call also fills caches
            took = timeit.timeit(call, timer=clock, number=1)
        repeats[name] = max(int(seconds / max(took, 1e-6)), 1)
    best = dict.fromkeys(calls, float("inf"))
    for _ in range(rounds):
        for name, call in calls.items():
            took = timeit.timeit(call, timer=clock, number=repeats[name])
            best[name] = min(best[name], took / repeats[name])
    return best
