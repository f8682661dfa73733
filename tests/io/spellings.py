"""The ways in which programs and people save a table."""

from hypothesis import strategies as st

ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
STYLES = st.sampled_from([(".", ""), (",", ""), (".", ","), (",", "."), (",", "\xa0"), (".", "'")])
DELIMITERS = st.sampled_from([",", ", ", ";", "\t", " ", "   "])
LINE_ENDS = st.sampled_from(["\n", "\r\n", "\r"])


def spelled(value, style, delimiter, digits=2):
    decimal, group = style
    text = f"{value:,.{digits}f}".translate({ord(","): group, ord("."): decimal})
    return f'"{text}"' if "," in text and "," in delimiter else text
