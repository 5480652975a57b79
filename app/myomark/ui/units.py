"""The unit in which an axis reads best."""

from __future__ import annotations

_VOLTS = {"V": 1.0, "mV": 1e-3, "uV": 1e-6, "µV": 1e-6, "μV": 1e-6}


def display_unit(unit: str, extent: float) -> tuple[str, float]:
    """The unit to show and the factor to it, so that volts read as 200 µV and not 0.0002 V."""
    if unit not in _VOLTS:
        return unit, 1.0
    volts = extent * _VOLTS[unit]
    shown = "µV" if volts < 4e-3 else "mV" if volts < 4 else "V"
    return shown, _VOLTS[unit] / _VOLTS[shown]
