"""How names are compared, and what the words in headers mean."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache

Vocabulary = Mapping[str, str]
"""For each meaning, its spellings: lower case, without punctuation, separated by blanks, the best first."""

MAX_HEADER_CELLS = 200
"""Columns further to the right are not searched for a meaning."""

NODE: Vocabulary = {
    "node": "node nodes id nodeid cityid hubid code nr number index i",
    "name": "name names label city cityname nodename hubname town location site",
}
SETUP_COST = (
    "setupcost setupcosts setup fixedcost fixedcosts fixedhubcost hubcost hubfixedcost openingcost cost"
)
CAPACITY = "capacity capacities hubcapacity maxflow maxload"
BLANKS = ("", "-", "--", "–", "—")
NO_LIMIT = ("", "-", "none", "null", "inf", "infinity", "∞", "no limit", "unlimited")

# Cost comes apart from distance, which is preferred when a file has both.
_ROLE_WORDS: Vocabulary = {
    "flow": "flow flows demand demands volume volumes traffic trips passengers quantity weight weights",
    "distance": "distance distances dist",
    "time": "time times duration durations",
    "cost": "cost costs",
}
_ROLE_NAMES: Vocabulary = {
    "flow": "w wij od odmatrix",
    "distance": "d dij km miles",
    "time": "t tij hours minutes",
    "cost": "c cij",
}
_TIME = "time|days?|hours?|minutes|duration"
_HINTS = {
    "flow": r"(t|ton(ne)?|tonnage|kg|lb|pax|passenger|n|count|cnt|qty|value|amount|total|teu|ffe|pallet"
    r"|parcel|container|box|unit|load|shipment|order|flight|ride|trip|seat|freight|cargo|mail|commuter|people"
    r"|person|menge|anzahl)e?s?",
    "distance": r"\w*(len|km|mile|met(er|re))\w*|costs?",
    "direction": r"dir\w*|\w*way|richtung",
    "node": "id|code",
    "latitude": "lat|latitude",
    "longitude": "lon|lng|long|longitude",
    "capacity": "capacity|cap|size|limit|max|maximum|throughput|volume",
    "setup_cost": rf"^(?!.*\b(handling|unit|{_TIME})\b).*\b(costs?|setup|fixed|capex|rent|investment)",
    "transit_time": rf"{_TIME}|transit|dwell|delay",
    "handling_cost": rf"^(?!.*\b({_TIME})\b).*\bhandling",
    "revenue": "revenues?|prices?|rates?|fares?|tariffs?",
    "max_time": rf"{_TIME}|latest|due|limit|lead|transit|sla|deadline",
}
"""These words give a column no role. They only get it suggested for one, or named as a rival."""
_WHOLE = re.compile(r"0*(\d+)(?:[.,]0+)?")
_EXPONENT = re.compile(r"\d(\.\d+)?e\+?0\d|\d\.\d+e\+?\d")
_UNIT = re.compile(r"\([^()]*\)|\[[^][]*\]")


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """Equal for names that differ in letter case, spacing, Unicode form, or as 7, 07 and 7.0 do."""
    folded = unicodedata.normalize("NFKC", name).casefold().replace("\u0307", "").replace("ı", "i")
    if _EXPONENT.fullmatch(folded):
        folded = repr(float(folded))
    whole = _WHOLE.fullmatch(folded) if len(folded) < 20 else None
    return whole[1] if whole else " ".join(folded.split())


def positions(names: Sequence[str]) -> dict[str, int]:
    return {name_key(name): position for position, name in enumerate(names)}


def first_repeat(names: Sequence[str]) -> int | None:
    seen = dict[str, int]()
    return next((k for k, name in enumerate(names) if seen.setdefault(name_key(name), k) != k), None)


def spelling(header: str) -> str:
    """A header as vocabularies spell it."""
    return compact(_UNIT.sub("", name_key(header)))


def header_words(text: str) -> list[str]:
    """The words of a header in lower case, also where they are joined as in dest_id or ShipTo."""
    return re.findall(r"[^\W\d_]+", name_key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)))


def meaning(header: str, vocabulary: Vocabulary) -> str | None:
    """What a column's header means, whatever its case, punctuation, or unit in brackets."""
    word = spelling(header)
    return next((key for key, spellings in vocabulary.items() if word in spellings.split()), None)


def role_named(text: str) -> str | None:
    """Flow, distance, time or cost, if a title names just one of them."""
    words = set(header_words(text))
    roles = {role for role, spellings in _ROLE_WORDS.items() if words & set(spellings.split())}
    if "distance" in roles:
        roles.discard("cost")
    return roles.pop() if len(roles) == 1 else meaning(text, _ROLE_NAMES)


def suggests(header: str, role: str) -> bool:
    """Whether advice may name this column for the role. That takes less than it does to use it unasked."""
    words, role = header_words(re.sub(r"(?=[A-Z][a-z])", " ", header)), "flow" if role == "demand" else role
    is_label = {"id", "code", "ref", "date", "type", "index"} & {*words}
    is_label |= {"no", "nr", "number"} & {*words[1:]}
    is_hinted = role in _HINTS and re.search(rf"\b({_HINTS[role]})\b", " ".join(words))
    return bool(is_hinted or role_named(header) == role) and (role == "node" or not is_label)


def headed(cells: list[str], name: str) -> int | None:
    """The first column with this header: exactly so, or else apart from letter case and punctuation."""
    for key in (str, name_key, compact):
        if key(name) and key(name) in (keys := [key(cell) for cell in cells[:MAX_HEADER_CELLS]]):
            return keys.index(key(name))
    return None


def compact(text: str) -> str:
    return re.sub(r"[\W_]", "", name_key(text))


def is_void(cell: str) -> bool:
    """Whether the cell is any sign of no value."""
    return cell.lower() in (*BLANKS, ".", "x", "*", "na", "n/a", "nan", "null", "\\n")


def is_bracketed(text: str) -> bool:
    """Such as a unit, or the "(blank)" of a pivot table in any language."""
    return text[:1] + text[-1:] in ("()", "[]")


def spoken(role: str) -> str:
    return role.replace("_", " ")


def flag(role: str) -> str:
    return "--" + role.replace("_", "-")


def quoted(text: str) -> str:
    """Users' text for a message: short, and free of control characters."""
    shown = "".join(c if c.isprintable() else " " for c in text[:60])
    return f'"{shown}..."' if len(text) > 60 else f'"{shown}"'


def listed(names: Sequence[str], most: int = 6) -> str:
    return ", ".join(map(quoted, names[:most])) + f" and {len(names) - most} more" * (len(names) > most)
