"""Averages and their intervals as they are printed."""

# Linear propagation means nothing over so wide a range, and its ends would fill a line.
_WIDEST = 100


def average_text(value: float | None, name: str = "mn", decimals: int = 3) -> str:
    """`decimals` are the dispersity's; masses have none."""
    if value is None:
        return ""
    return format(value, f".{decimals}f" if name == "dispersity" else ",.0f")


def interval_text(ends: tuple[float, float], name: str, decimals: int = 3, to: str = "–") -> str:
    if ends[1] > _WIDEST * ends[0]:
        return "undetermined"
    return to.join(average_text(end, name, decimals) for end in ends)
