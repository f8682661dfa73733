/* Delimited lines to columns of numbers. */
#include <math.h>

#include "python/text/decimal.h"
#include "python/text/text.h"

size_t secf_count_lines(const char *text, size_t size) {
    return DISPATCH(count_line_ends)((const unsigned char *)text, size) + 1;
}

void secf_line_starts(const char *text, size_t size, size_t lines, uint32_t *starts) {
    starts[0] = 0;
    DISPATCH(find_line_ends)((const unsigned char *)text, size, starts + 1);
    starts[lines] = (uint32_t)size;
}

size_t secf_worded_lines(const char *text, const uint32_t *starts, size_t lines, ptrdiff_t *found) {
    size_t count = 0;
    for (size_t line = 0; line < lines; line++) {
        const char *p = text + starts[line];
        while (*p == ' ' || *p == '"' || *p == '\t' || *p == ',' || *p == ';' || *p == '|') p++;
        if ((unsigned char)*p > '9' || *p == '#') found[count++] = (ptrdiff_t)line;
    }
    return count;
}

INLINE const char *skip_blanks(const char *p, char delimiter) {
    while (*p == ' ' || (*p == '\t' && delimiter != '\t')) p++;
    return p;
}

/* The minutes of h:mm:ss.s or mm:ss.s. */
static const char *scan_clock(const char *p, const char *limit, char mark, double *minutes) {
    uint64_t whole = 0, second = 0;
    const char *q = append_digits(p, &whole);
    if (q == p || q - p > 4 || *q != ':') return NULL;
    p = q + 1;
    if ((q = append_digits(p, &second)) == p || q - p > 2 || second >= 60) return NULL;
    if (*q == ':') {
        whole = 60 * whole + second;
        p = q + 1;
    }
    double seconds;
    if (!is_digit(*p) || !(q = scan_number(p, limit, mark, &seconds)) || seconds >= 61) return NULL;
    *minutes = (double)whole + seconds / 60;
    return q;
}

/* Any cell, from p to its delimiter or to `end`, which is returned. */
NOT_INLINED const char *any_cell(const char *p, const char *end, const char *limit,
                                 const secf_table *table, double *value) {
    const char delimiter = table->delimiter;
    const char *start = p = skip_blanks(p, delimiter), *closing = NULL;
    if (*p == '"') {
        for (p++; p < end && (*p != '"' || p[1] == '"'); p++) p += *p == '"';
        closing = p;
    }
    while (p < end && *p != delimiter && !(delimiter == ' ' && *p == '\t')) p++;
    const char *stop = p;
    while (stop > start && (stop[-1] == ' ' || stop[-1] == '\t')) stop--;
    char mark = table->decimal;
    if (closing && closing == stop - 1) {
        for (start++, stop--; start < stop && *start == ' ';) start++;
        while (stop > start && stop[-1] == ' ') stop--;
    } else if (mark == delimiter) {
        mark = '.';
    }
    if (start == stop) {
        *value = NAN;
    } else if (scan_number(start, limit, mark, value) != stop &&
               !(table->clocks && (scan_clock(start, limit, mark, value) == stop ||
                                   scan_clock(start, limit, '.', value) == stop))) {
        *value = INFINITY;
    }
    return p;
}

/* Whether a number stands in the cells from p to `end`. */
NOT_INLINED bool holds_number(const char *p, const char *end, const char *limit,
                              const secf_table *table) {
    for (double value; p < end; p++) {
        p = any_cell(p, end, limit, table, &value);
        if (isfinite(value)) return true;
    }
    return false;
}

/* Any row. Returns whether a number stands beyond the table's width. */
INLINE bool any_row(const char *line, const char *end, const char *limit, const secf_table *table,
                    char mark, double *value, size_t stride) {
    const char *p = line, delimiter = table->delimiter;
    while (end > p && is_line_end(end[-1])) end--;
    size_t column = 0;
    for (; column < table->width && p < end; column++, value += stride) {
        const char *q = scan_number(skip_blanks(p, delimiter), limit, mark, value);
        p = 1 + (q && (*q == delimiter || q == end) ? q : any_cell(p, end, limit, table, value));
    }
    for (; column < table->width; column++, value += stride) *value = NAN;
    return p < end && *line != '#' && holds_number(p, end, limit, table);
}

size_t secf_parse_columns(const char *text, size_t size, const uint32_t *starts, size_t rows,
                          const secf_table *table, double *values) {
    enum { WORTHWHILE = 4 };
    const char mark = table->decimal == table->delimiter ? '.' : table->decimal;
    size_t too_wide = rows;
    for (size_t row = 0; row < rows;) {
        size_t alike = secf_rows_alike(text, starts + row, rows - row);
        if (alike >= WORTHWHILE &&
            secf_parse_alike(text, starts + row, alike, table, mark, values + row, rows)) {
            row += alike;
            continue;
        }
        /* Where the shape keeps changing, it is not worth a look at every row. */
        for (size_t stop = row + alike + WORTHWHILE; row < stop && row < rows; row++) {
            const char *line = text + starts[row], *end = text + starts[row + 1];
            if (any_row(line, end, text + size, table, mark, values + row, rows) && row < too_wide) {
                too_wide = row;
            }
        }
    }
    return too_wide;
}
