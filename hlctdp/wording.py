"""Numbers and lists as people like to read them."""

_DIGITS = 6


def readable(value: float | None) -> str:
    """A number with its thousands grouped: to the cent if it is large, and to six digits if it is small."""
    if value is None:
        return "-"
    if 10 ** (_DIGITS - 3) <= abs(value) < 1e15:
        return f"{value:,.2f}".removesuffix(".00")
    return f"{value + 0.0:,.{_DIGITS}g}"


def percent(part: float, whole: float) -> str:
    """A share that reads 0% only if it is none, and 100% only if it is all."""
    if part >= whole or not part:
        return "100%" if part >= whole else "0%"
    return f"{min(max(100 * part / whole, 0.1), 99.9):.1f}%"


def joined(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
