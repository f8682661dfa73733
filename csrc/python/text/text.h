/* From a file's bytes to lines and numbers. Every text ends in a NUL, which `size` leaves out. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "platform/dispatch.h"

/* A line ends at LF, or at a CR that is not part of CR LF or CR CR LF. */
DECLARE_KERNEL(size_t, count_line_ends, const unsigned char *text, size_t size);
DECLARE_KERNEL(void, find_line_ends, const unsigned char *text, size_t size, uint32_t *after);

size_t secf_count_lines(const char *text, size_t size);
/* Where each line starts, and then `size`. */
void secf_line_starts(const char *text, size_t size, size_t lines, uint32_t *starts);
/* The lines that begin with something other than a number or a delimiter. Returns their count. */
size_t secf_worded_lines(const char *text, const uint32_t *starts, size_t lines, ptrdiff_t *found);

typedef struct {
    char delimiter; /* A space stands for any run of spaces and tabs. */
    char decimal;
    bool clocks; /* Whether to read h:mm:ss and mm:ss, as minutes. */
    size_t width;
} secf_table;

/* Fill values[column * rows + row]: NaN for an empty cell, infinity for one that is no plain number.
 * Returns the first row with a number beyond the table's width, or `rows`. */
size_t secf_parse_columns(const char *text, size_t size, const uint32_t *starts, size_t rows,
                          const secf_table *table, double *values);

/* How many rows, from the first on, differ only in their digits. */
size_t secf_rows_alike(const char *text, const uint32_t *starts, size_t rows);
/* Fill values[column * stride + row] for such rows, if each cell is a number of up to 8 digits. */
bool secf_parse_alike(const char *text, const uint32_t *starts, size_t rows,
                      const secf_table *table, char mark, double *values, size_t stride);

/* The rows and columns that the cells with a value span, in a worksheet's XML. */
void secf_worksheet_extent(const char *xml, size_t size, uint64_t *rows, uint64_t *columns);
