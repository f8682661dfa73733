# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Delimited lines to columns of numbers, with the rounding of Python's own float()."""

import numpy as np

from cpython.conversion cimport PyOS_string_to_double
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.math cimport NAN, isfinite
from libc.stdint cimport uint64_t

cdef enum:
    LONGEST_NUMBER = 63

cdef double[23] POWERS = [10.0**k for k in range(23)]


cdef inline bint is_digit(char c) noexcept:
    return c'0' <= c <= c'9'


cdef inline bint is_blank(char c) noexcept:
    return c == c' ' or c == c'\t'


cdef double plain_number(const char *start, const char *end, char decimal) except? -1:
    """NaN unless the cell is only a sign, digits, a decimal mark and an exponent."""
    cdef const char *p = start + (start[0] == c'-' or start[0] == c'+')
    cdef uint64_t mantissa = 0
    cdef int digits = 0, scale = 0, exponent = 0, sign = 1
    cdef bint fraction = False
    cdef char[LONGEST_NUMBER + 1] copy
    cdef double value
    cdef Py_ssize_t k
    if end - start > LONGEST_NUMBER:
        return NAN
    while p < end:
        if is_digit(p[0]):
            mantissa = 10 * mantissa + <uint64_t>(p[0] - c'0')
            digits += 1
            scale -= fraction
        elif p[0] == decimal and not fraction:
            fraction = True
        else:
            break
        p += 1
    if digits == 0:
        return NAN
    if p + 1 < end and (p[0] == c'e' or p[0] == c'E'):
        p += 1
        if p + 1 < end and (p[0] == c'-' or p[0] == c'+'):
            sign = -1 if p[0] == c'-' else 1
            p += 1
        while p < end and is_digit(p[0]) and exponent < 10000:
            exponent = 10 * exponent + (p[0] - c'0')
            p += 1
    if p != end:
        return NAN
    scale += sign * exponent
    # Both factors are exact doubles here, so one operation rounds correctly (Clinger, 1990).
    if digits <= 19 and mantissa >> 53 == 0 and -22 <= scale <= 22:
        value = mantissa / POWERS[-scale] if scale < 0 else mantissa * POWERS[scale]
        return -value if start[0] == c'-' else value
    for k in range(end - start):
        copy[k] = c'.' if start[k] == decimal else start[k]
    copy[end - start] = 0
    value = PyOS_string_to_double(copy, NULL, NULL)
    return value if isfinite(value) else NAN


def parse_columns(list lines, str delimiter, str decimal, Py_ssize_t width):
    """The values by column, NaN where a cell is empty or not plain, and for each column how many
    are not plain and the row of the first.

    None if a row has more cells than `width`, or quotes that may hold a delimiter.
    """
    result = np.full((width, len(lines)), np.nan)
    cdef double[:, ::1] values = result
    cdef list counts = [0] * width, firsts = [0] * width
    cdef char separator = ord(delimiter), mark = ord(decimal)
    cdef bint spaced = separator == c' '
    cdef const char *p
    cdef const char *stop
    cdef const char *start
    cdef const char *end
    cdef Py_ssize_t row, column, size
    cdef double value
    for row in range(len(lines)):
        p = PyUnicode_AsUTF8AndSize(lines[row], &size)
        stop = p + size
        column = 0
        while p < stop:
            while p < stop and is_blank(p[0]) and (spaced or p[0] != separator):
                p += 1
            start = p
            while p < stop and p[0] != separator and not (spaced and p[0] == c'\t'):
                p += 1
            end = p
            p += p < stop
            while end > start and is_blank(end[-1]):
                end -= 1
            if end > start and start[0] == c'"':
                if end - start < 2 or end[-1] != c'"':
                    return None
                start += 1
                end -= 1
            if end > start:
                if column >= width:
                    return None
                value = plain_number(start, end, mark)
                values[column, row] = value
                if value != value:
                    if counts[column] == 0:
                        firsts[column] = row
                    counts[column] += 1
            column += 1
    return result, counts, firsts
