"""Units, as headings spell them."""

from __future__ import annotations

import re
import unicodedata

_SECONDS = {
    "s|secs?|seconds?|seg|segundos|sek|sekunden|secondes?": 1.0,
    "ms|msecs?|milli-?seconds?|millis": 1e-3,
    "[uμ]s|[uμ]secs?|micro-?seconds?|micros": 1e-6,
    "ns|nsecs?|nano-?seconds?|nanos": 1e-9,
    "min|mins|minutes?": 60.0,
}
_VOLTAGE = r"[munμk]?v|(milli|micro)?-?volts?"
_RAW = r"counts?|bits?|adc|adu|lsb|raw|a\.? ?u\.?|no[ _]?units?|n/?a|none|unknown|-"
_OTHER = (
    r"k?n|n[.*· ]?m{1,2}|[mck]?m|m?g|kgf?|lbs?|deg(rees?|ree|s)?|°[cf]?|rad(ians)?|% ?\(?\w*\)?"
    r"|k?hz|k?pa|w|[mu]?t|mmhg|cmh2o|l|bpm|rpm|ohms?|newtons?|(deg|°|rad|[mc]?m|m?l|n|w|nmm)/\(?[\w^²]+\)?"
)
_UNIT = re.compile("|".join([*_SECONDS, _VOLTAGE, _RAW, _OTHER]))
_BRACKETED = re.compile(r"(.*?)\s*(?:\(([^()]*)\)|\[([^\[\]]*)\]|,\s*([^,]+))")


def _folded(unit: str) -> str:
    return unicodedata.normalize("NFKC", unit).strip().lower()


def bare(unit: str) -> str:
    """Without the brackets round it."""
    unit = unit.strip()
    return unit[1:-1].strip() if unit[:1] + unit[-1:] in ("()", "[]") else unit


def is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(_folded(bare(text))))


def is_voltage(unit: str) -> bool:
    """A micro sign that went through the wrong code page still counts."""
    return bool(re.fullmatch(rf"{_VOLTAGE}|(\W|[^\x00-\x7f]){{1,2}}v", _folded(unit)))


def is_raw(unit: str) -> bool:
    """Whether it leaves open what was measured."""
    return bool(re.fullmatch(rf"({_RAW}|\W*)", _folded(unit)))


def seconds_in(unit: str) -> float | None:
    return next((size for names, size in _SECONDS.items() if re.fullmatch(names, _folded(unit))), None)


def name_and_unit(heading: str) -> tuple[str, str]:
    """Splits "Biceps (mV)", "Biceps [mV]" and "Biceps,mV", but not "Biceps (L)". "emg_mV" keeps its name."""
    heading = heading.translate(str.maketrans("（）［］", "()[]")).strip()  # noqa: RUF001
    heading = re.sub(r"(?<=[)\]])\.\d+$| \(\)$", "", heading)  # pandas numbers repeats: X[s].1
    if (match := _BRACKETED.fullmatch(heading[:300])) and match[1]:
        unit = (match[2] or match[3] or match[4] or "").strip()
        if is_unit(unit) and unit.upper() != "L":
            return match[1], unit
    suffix = re.split(r"[_ /]", heading)[-1]
    return heading, suffix if suffix != heading and len(suffix) > 1 and is_voltage(suffix) else ""
