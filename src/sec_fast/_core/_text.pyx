# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""A file's bytes as lines, and its cells as numbers, rounded as Python's own float() does."""

import numpy as np

from libc.math cimport INFINITY, NAN, isfinite
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport UINT32_MAX, uint32_t, uint64_t

cdef extern from "python/text/text.h" nogil:
    ctypedef struct secf_table:
        char delimiter
        char decimal
        bint clocks
        size_t width

    size_t secf_count_lines(const char *, size_t)
    void secf_line_starts(const char *, size_t, size_t, uint32_t *)
    size_t secf_worded_lines(const char *, const uint32_t *, size_t, ptrdiff_t *)
    size_t secf_parse_columns(
        const char *, size_t, const uint32_t *, size_t, const secf_table *, double *
    )
    void secf_worksheet_extent(const char *, size_t, uint64_t *, uint64_t *)


def count_lines(bytes text not None):
    return secf_count_lines(text, len(text))


cdef class Lines:
    """The lines of UTF-8 text, without their ends. Each becomes a string only when asked for."""

    cdef bytes text
    cdef uint32_t[::1] index
    cdef const uint32_t *starts
    cdef Py_ssize_t count

    def __cinit__(self, bytes text=None):
        self.text = text
        if text is None:
            return
        if len(text) >= UINT32_MAX:
            raise OverflowError("the text is too long")
        self.count = secf_count_lines(text, len(text))
        self.index = np.empty(self.count + 1, np.uint32)
        secf_line_starts(text, len(text), self.count, &self.index[0])
        self.starts = &self.index[0]

    def __len__(self):
        return self.count

    def __getitem__(self, Py_ssize_t line):
        if not 0 <= line < self.count:
            raise IndexError(line)
        cdef const char *text = self.text
        cdef uint32_t start = self.starts[line], end = self.starts[line + 1]
        while end > start and (text[end - 1] == c'\n' or text[end - 1] == c'\r'):
            end -= 1
        return text[start:end].decode("utf-8", "replace")

    def part(self, start, stop):
        """The lines from `start` up to `stop`, on the same bytes."""
        cdef Lines part = Lines()
        cdef Py_ssize_t first, last
        first, last, _ = slice(start, stop).indices(self.count)
        part.text, part.index = self.text, self.index
        part.starts, part.count = self.starts + first, max(last - first, 0)
        return part

    def offset(self, Py_ssize_t line):
        """Where a line starts in the bytes; past the last line, where the text ends."""
        return self.starts[min(max(line, 0), self.count)]

    def worded(self):
        """The indices of the lines that begin with a word or a bracket, not with a number."""
        found = np.empty(self.count + 1, np.intp)
        cdef Py_ssize_t[::1] room = found
        count = secf_worded_lines(self.text, self.starts, self.count, <ptrdiff_t *>&room[0])
        return found[:count].tolist()

    def columns(self, str delimiter, str decimal, Py_ssize_t width, bint clocks=False):
        """The values by column, NaN for an empty cell and infinite for one that is no plain number.

        Also the first row with a number beyond `width`, or None.
        """
        result = np.empty((width, self.count))
        if result.size == 0:
            return result, None
        cdef double[:, ::1] values = result
        cdef secf_table table = secf_table(ord(delimiter), ord(decimal), clocks, width)
        cdef const char *text = self.text
        cdef size_t size = len(self.text)
        cdef Py_ssize_t too_wide
        with nogil:
            too_wide = secf_parse_columns(
                text, size, self.starts, self.count, &table, &values[0, 0]
            )
        return result, too_wide if too_wide < self.count else None


def sheet_columns(list rows not None, Py_ssize_t width):
    """The same as `Lines.columns`, for rows of Python values. No text is plain."""
    result = np.full((width, len(rows)), NAN)
    cdef double[:, ::1] values = result
    cdef Py_ssize_t row, column
    cdef double value
    cdef list cells
    too_wide = None
    for row in range(len(rows)):
        cells = rows[row]
        for column in range(len(cells)):
            cell = cells[column]
            if type(cell) is float or type(cell) is int:
                value = cell
            elif type(cell) is str and not cell:
                continue
            else:
                value = INFINITY
            if column < width:
                values[column, row] = value if isfinite(value) else INFINITY
            elif too_wide is None and isfinite(value):
                too_wide = row
    return result, too_wide


def worksheet_extent(bytes xml not None):
    """The rows and columns that a worksheet's values span."""
    cdef uint64_t rows, columns
    secf_worksheet_extent(xml, len(xml), &rows, &columns)
    return rows, columns
