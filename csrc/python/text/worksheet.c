/* How far a worksheet's values reach. Cells that hold only a format do not count. */
#include "python/text/decimal.h"
#include "python/text/text.h"

static bool is_space(char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; }

/* Read a tag's attributes up to its end. Its reference, such as r="AB12", sets column and row. */
static const char *follow_reference(const char *p, const char *end, uint64_t *column,
                                    uint64_t *row) {
    const uint64_t far = UINT64_C(1) << 40;
    for (bool wanted = false; p < end && *p != '>'; p++) {
        if (*p == 'r' && is_space(p[-1])) wanted = p[1] == '=' || is_space(p[1]);
        if (*p != '"' && *p != '\'') continue;
        const char quote = *p++;
        uint64_t letters = 0, digits = 0;
        for (; p < end && *p != quote; p++) {
            if (!wanted) continue;
            if (is_digit(*p)) {
                digits = digits < far ? 10 * digits + (uint64_t)(*p - '0') : far;
            } else {
                letters = letters < far ? 26 * letters + (uint64_t)(*p & 31) : far;
            }
        }
        if (letters) *column = letters;
        if (digits) *row = digits;
        wanted = false;
    }
    return p;
}

void secf_worksheet_extent(const char *xml, size_t size, uint64_t *rows, uint64_t *columns) {
    const char *p = xml, *end = xml + size;
    uint64_t row = 0, column = 0;
    *rows = *columns = 0;
    while (p < end) {
        if (*p++ != '<' || *p == '/') continue;
        const char *name = p;
        for (; p < end && *p != '>' && *p != '/' && !is_space(*p); p++) {
            if (*p == ':') name = p + 1;
        }
        ptrdiff_t length = p - name;
        if (length == 1 && *name == 'c') {
            column++;
            p = follow_reference(p, end, &column, &row);
        } else if (length == 3 && memcmp(name, "row", 3) == 0) {
            row++;
            column = 0;
            p = follow_reference(p, end, &column, &row);
        } else if ((length == 1 && *name == 'v') || (length == 2 && memcmp(name, "is", 2) == 0)) {
            if (row > *rows) *rows = row;
            if (column > *columns) *columns = column;
        }
    }
}
