/* Eight threads on the same plans, and a forked child, give the serial result to the last bit. */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <stdlib.h>
#ifndef _WIN32
#include <sys/wait.h>
#include <unistd.h>
#endif

#include "check.h"

enum { THREADS = 8, ROUNDS = 4, POINTS = 101, SIGNALS = 17, BEFORE = 9, AFTER = 20, RANK = 8 };

struct results {
    double forward[SIGNALS * POINTS], back[SIGNALS * POINTS], corrected[2 * POINTS], objective[9];
};

static sec_fast_matrix *matrix;
static sec_fast_smoother *smoother;
static double *signals, *widths;
static struct results serial;

static void compute(struct results *r) {
    size_t bytes, for_objective;
    OK(sec_fast_smoother_workspace(smoother, &bytes));
    OK(sec_fast_objective_workspace(POINTS, BEFORE, AFTER, RANK, &for_objective));
    if (for_objective > bytes) bytes = for_objective;
    void *work = malloc(bytes);
    OK(sec_fast_matrix_apply(matrix, signals, SIGNALS, r->forward));
    OK(sec_fast_matrix_apply_transposed(matrix, signals, SIGNALS, r->back));
    OK(sec_fast_smoother_apply(smoother, signals, 2, r->corrected, work, bytes));
    OK(sec_fast_objective(r->forward, r->back, signals, POINTS, 0.05, BEFORE, AFTER, 0.01, RANK, widths,
                          3, widths, 3, r->objective, work, bytes));
    free(work);
}

static void *repeat(void *unused) {
    for (int round = 0; round < ROUNDS; round++) {
        struct results r;
        compute(&r);
        CHECK(memcmp(&r, &serial, sizeof r) == 0);
    }
    return unused;
}

void run_tests(void) {
    signals = random_doubles(SIGNALS * POINTS);
    widths = random_doubles(POINTS);
    for (size_t j = 0; j < POINTS; j++) widths[j] = 0.1 + 0.05 * widths[j];
    OK(sec_fast_matrix_create(widths, widths, POINTS, POINTS, 0.05, BEFORE, AFTER, 0,
                              SEC_FAST_SAME_AXIS, &matrix));
    OK(sec_fast_smoother_create(matrix, 1e-3, &smoother));
    compute(&serial);

    pthread_t threads[THREADS];
    for (int t = 0; t < THREADS; t++) CHECK(pthread_create(threads + t, NULL, repeat, NULL) == 0);
    for (int t = 0; t < THREADS; t++) CHECK(pthread_join(threads[t], NULL) == 0);

#ifndef _WIN32
    const pid_t child = fork();
    if (child == 0) {
        repeat(NULL);
        _exit(0);
    }
    int status;
    CHECK(child > 0 && waitpid(child, &status, 0) == child);
    CHECK(WIFEXITED(status) && WEXITSTATUS(status) == 0);
#endif
    sec_fast_smoother_destroy(smoother);
    sec_fast_matrix_destroy(matrix);
}
