"""Measured rows as the tables of docs/performance.md."""

import re

from validation.markdown import table


def duration(seconds):
    unit, scale = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{float(f'{seconds * scale:.3g}'):g} {unit}"


def times(ratio):
    if ratio is None:
        return ""
    return f"{ratio:,.0f}×" if ratio >= 20 else f"{ratio:.2f}×" if ratio < 1 else f"{ratio:.1f}×"


def _rows(results, kind):
    return [row for result in results for row in result["rows"] if row["kind"] == kind]


def _missed(row):
    if row["kind"] == "Comparison":
        return row["peer_seconds"] / row["seconds"] < (row["must_reach"] or 0)
    if row["kind"] == "Delay":
        return row["seconds"] > (row["at_most"] or float("inf"))
    return max(row["time"], row["memory"] or 0) > (row["at_most"] or float("inf"))


def misses(results):
    rows = [row for result in results for row in result["rows"]]
    return [f"Missed: {row['work']}" for row in rows if _missed(row)]


def _goal(row, name):
    return "" if row[name] is None else f"{row[name]:g}×"


def _comparison(row):
    return (
        row["work"],
        duration(row["seconds"]),
        row["peer"],
        times(row["peer_seconds"] / row["seconds"]),
        _goal(row, "must_reach") + " (missed)" * _missed(row),
        _goal(row, "aim"),
        row["share"],
    )


def _scaling(row):
    most = _goal(row, "at_most") + " (missed)" * _missed(row)
    return row["work"], times(row["time"]), times(row["memory"]), most


def _delay(row):
    most = duration(row["at_most"]) + " (missed)" * _missed(row) if row["at_most"] else ""
    return row["work"], duration(row["seconds"]), most


def sections(results):
    """The text for each marked place of the page."""
    compared = _rows(results, "Comparison")
    meanings = {name: text for result in results for name, text in result["peers"].items()}
    peers = dict.fromkeys(row["peer"] for row in compared if row["peer"] in meanings)
    parts = {
        "speed": (
            ("Work", "Time", "Peer", "Faster by", "Must reach", "Aim", "Share of the core's limit"),
            [_comparison(row) for row in compared],
        ),
        "scaling": (
            ("Change", "Time", "Memory", "At most"),
            [*map(_scaling, _rows(results, "Scaling"))],
        ),
        "delays": (("Delay", "Time", "At most"), [*map(_delay, _rows(results, "Delay"))]),
    }
    texts = {name: table(header, rows) if rows else "" for name, (header, rows) in parts.items()}
    return {
        "machine": f"Measured on {'; '.join(dict.fromkeys(r['machine'] for r in results))}.",
        "speed": texts.pop("speed"),
        "peers": "\n".join(f"- **{name}:** {meanings[name]}" for name in peers),
    } | texts


def write(page, results):
    """Replace what stands between `<!-- name -->` and the next `<!-- end -->`."""
    texts = sections(results)
    marked = re.compile(rf"(<!-- ({'|'.join(texts)}) -->\n).*?(<!-- end -->)", re.DOTALL)
    text = marked.sub(
        lambda m: f"{m[1]}\n{texts[m[2]]}\n\n{m[3]}", page.read_text(encoding="utf-8")
    )
    page.write_text(text, encoding="utf-8")
