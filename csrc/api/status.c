#include "platform/dispatch.h"
#include "sec_fast.h"

const char *sec_fast_version(void) { return SEC_FAST_VERSION; }

const char *sec_fast_simd(void) { return secf_variant_name(); }

const char *sec_fast_status_message(int status) {
    switch (status) {
    case SEC_FAST_OK: return "success";
    case SEC_FAST_NULL_POINTER: return "a required pointer is null";
    case SEC_FAST_INVALID_ARGUMENT: return "a size, step, cutoff, weight, mass or flag is out of range";
    case SEC_FAST_TOO_LARGE: return "a size overflows, or a matrix is over the limit of 4 GiB";
    case SEC_FAST_OUT_OF_MEMORY: return "out of memory";
    case SEC_FAST_SMALL_WORKSPACE: return "the workspace is too small";
    case SEC_FAST_NOT_CONVERGED: return "the solver did not converge; the system is near singular";
    case SEC_FAST_BAD_WIDTH: return "sigma must be positive (above 1e-100) and finite, and tau finite";
    case SEC_FAST_BAD_CALIBRATION: return "log M must be finite and fall along the axis";
    case SEC_FAST_NOT_FINITE: return "an input holds NaN or infinity";
    case SEC_FAST_NO_SIGNAL: return "the signal has no positive area";
    case SEC_FAST_EMPTY_BAND: return "the band misses the broadening function; widen it";
    case SEC_FAST_BAD_TAIL: return "the slow share must lie in [0, 1), and its decay and the remainder be finite";
    default: return "unknown status";
    }
}
