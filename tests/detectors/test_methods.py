"""What holds for every detector of the papers."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import myomark
from myomark.detectors import registry
from tests.detectors.signals import ALL, BURSTS, FILTERING, RATE, assert_finds, emg, found

every = pytest.mark.parametrize("name", ALL)
TIMES = np.arange(10 * RATE) / RATE


@pytest.mark.parametrize("rate", [250, 1259.259, 2000, 44100])
@every
def test_finds_bursts_at_any_rate(name, rate):
    x = emg(rate=rate, snr_db=16 - 10 * np.log10(max(rate / 2000, 1)))
    if name == "lbp" and rate == 250:
        with pytest.raises(myomark.DetectionError, match="too low for lbp"):
            myomark.detect(x, rate, name)
    else:
        assert_finds(x, name, rate=rate, min_burst_ms=200)


@every
def test_scale_and_offset_change_nothing(name):
    x = emg()
    np.testing.assert_array_equal(found(1e-6 * x + 0.04, name), found(x, name))


@every
def test_rest_has_next_to_no_bursts(name):
    assert len(found(emg((), 120), name)) <= 2


@every
def test_bursts_may_touch_both_ends(name):
    bursts = ((0, 1.5), (4, 5), (9, 10))
    spans = found(emg(bursts), name)
    assert (len(spans), spans[0, 0], spans[-1, 1]) == pytest.approx((3, 0, 10), abs=0.002)


@pytest.mark.parametrize("filling", [np.nan, np.inf, 0.0, 32767.0])
@every
def test_a_dropout_makes_no_burst_and_spoils_no_model(name, filling):
    x = emg() + 500
    x[3 * RATE : 4 * RATE] = x[: RATE // 2] = filling
    assert_finds(x, name)


@every
def test_scattered_missing_samples_are_bridged(name):
    x = emg()
    x[np.random.default_rng(1).random(len(x)) < 0.01] = np.nan
    assert_finds(x, name)


@pytest.mark.parametrize("name", FILTERING)
@pytest.mark.parametrize(
    "spoil",
    [
        lambda x: np.clip(x, -4, 4),
        lambda x: np.round(x / 4),
        lambda x: x + 60 * np.sin(2 * np.pi * 49.95 * TIMES) + 500 * TIMES,
    ],
    ids=["clipped", "coarse", "hum and drift"],
)
def test_poor_recordings(name, spoil):
    assert_finds(spoil(emg(snr_db=18)), name, min_burst_ms=80, min_gap_ms=30)


@pytest.mark.parametrize(
    ("x", "reason"),
    [
        (np.full(9000, 3.0), "flat"),
        (np.repeat([0.0, 5.0], 4000), "flat"),
        (np.arange(9000.0), "flat|smooth"),
        (np.empty(0), "too short"),
        (np.array([1.0, 5.0, 2.0]), "too short"),
        (np.full(9000, np.nan), "gaps"),
        (np.where(np.random.default_rng(0).random(len(TIMES)) < 0.9, np.nan, emg()), "gaps"),
    ],
)
@every
def test_nothing_to_detect_gives_a_warning(name, x, reason):
    result = myomark.detect(x, RATE, name)
    assert result.bursts == ()
    assert any(word in result.warnings[0] for word in reason.split("|"))


@every
def test_the_curve_is_above_its_threshold_in_bursts_only(name):
    curve = myomark.detect(emg(snr_db=20), RATE, name).curve
    times, above = curve.start + curve.step * np.arange(len(curve.values)), curve.values > curve.threshold
    assert above[(times > 5.1) & (times < 5.7)].mean() > 0.5
    assert above[(times > 3) & (times < 4.5)].mean() < 0.05
    assert not curve.log or (curve.values > 0).all()


@every
def test_the_published_preset_finds_the_bursts(name):
    spans = found(emg(), name, preset="published")
    for onset, offset in BURSTS:
        assert ((spans[:, 0] < onset + 0.07) & (spans[:, 1] > offset - 0.07)).any()
    assert np.diff(spans).sum() < 6


@every
def test_one_to_three_parameters_are_basic(name):
    parameters = registry.get(name).parameters.values()
    assert 1 <= sum(p.group == "basic" for p in parameters) <= 3
    assert all(p.check(p.default) == p.default for p in parameters)


def values_of(parameter):
    if isinstance(parameter.default, bool):
        return st.booleans()
    return st.sampled_from(parameter.choices or (parameter.low, parameter.high, parameter.default))


@every
@settings(max_examples=40)
@given(data=st.data())
@pytest.mark.filterwarnings("error")
def test_any_allowed_values_give_orderly_bursts(name, data):
    detector = registry.get(name)
    values = data.draw(st.fixed_dictionaries({n: values_of(p) for n, p in detector.parameters.items()}))
    rate = data.draw(st.sampled_from((detector.lowest_rate_hz, 2048.0)))
    seconds = data.draw(st.sampled_from((0.21, 0.6, 3)))
    x = emg(((0.15, 0.4), (1, 2)), seconds, rate)
    x[data.draw(st.sampled_from((slice(0), slice(20, 60), slice(None, None, 7))))] = np.nan
    edges = found(x, name, rate, **values).ravel()
    assert (np.diff(edges) > 0).all()
    assert ((edges >= 0) & (edges <= len(x) / rate)).all()


def test_importing_the_detectors_loads_no_heavy_library():
    code = (
        "import sys; from myomark.detectors import inside, registry;"
        "list(map(registry.get, registry.names()));"
        "assert not {'scipy', 'numba', 'matplotlib'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
