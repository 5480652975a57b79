import pickle

import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.io import savemat

import myomark
from myomark.model.recording import TRIAL_ROW
from tests.formats.files import facts, marks, matrix, noise, timed

pytestmark = pytest.mark.usefixtures("no_child")
X = noise()
TIME = np.arange(400) / 1000


def cells(*items):
    array = np.empty(len(items), object)
    for index, item in enumerate(items):
        array[index] = item
    return array


def saved(folder, variables, **options):
    savemat(folder / "a.mat", variables, **options)
    return folder / "a.mat"


def pair(first, second, unit="", rate=1000):
    return [(first, unit, rate), (second, unit, rate)]


def signal(name, x):
    return {"name": name, "frequency": 1000, "units": "uV", "data": x}


LAYOUTS = {
    "a matrix and a rate": ({"emg": X, "Fs": 1000, "coefficients": np.ones(20)}, pair("emg 1", "emg 2")),
    "rows and names": ({"data": X.T, "srate": 1000, "labels": cells("TA", "SOL")}, pair("TA", "SOL")),
    "vectors and times": ({"t": TIME, "TA": X[:, 0], "SOL": X[:, 1]}, pair("TA", "SOL")),
    "time in the matrix": ({"data": timed(X)}, pair("Column 2", "Column 3")),
    "a rate among settings": ({"emg": X, "info": {"sampleRate": 1000, "age": 30}}, pair("emg 1", "emg 2")),
    "a rate for each": (
        {"emg": X[:, 0], "force": X[:, 1], "fs_emg": 2000, "force_fs": 100},
        [("emg", "", 2000), ("force", "", 100)],
    ),
    "an array of structures": (
        {
            "s": np.array(
                [("TA", 500, X[:, 0]), ("SOL", 250, X[:, 1])], [(k, "O") for k in ("name", "fs", "data")]
            )
        },
        [("TA", "", 500), ("SOL", "", 250)],
    ),
    "EMGworks": (
        {"Channels": ["A: EMG 1", "A: ACC 1"], "Fs": [1000, 500], "Data": X.T, "Time": [TIME, 2 * TIME]},
        [("A: EMG 1", "", 1000), ("A: ACC 1", "", 500)],
    ),
    "OT Bioelettronica": (
        {
            "Data": cells(X),
            "Time": cells(TIME),
            "Description": cells("a[uV]", "b[uV]"),
            "SamplingFrequency": 1000,
        },
        pair("a", "b", "uV"),
    ),
    "AcqKnowledge": (
        {"data": X, "isi": 0.5, "isi_units": "ms", "labels": ["TA ", "SOL"], "units": ["mV", "mV"]},
        pair("TA", "SOL", "mV", 2000),
    ),
    "names in a header": (
        {"data": X, "header": {"fs": 1000, "labels": cells("TA", "SOL")}},
        pair("TA", "SOL"),
    ),
    "the frequency of a stimulus": ({"emg": X, "t": TIME, "freq": 20}, pair("emg 1", "emg 2")),
    "Signal": (
        {
            "wave": {
                "values": X,
                "interval": 0.001,
                "chaninfo": np.array([("TA", "mV"), ("SOL", "mV")], [("title", "O"), ("units", "O")]),
            }
        },
        pair("TA", "SOL", "mV"),
    ),
    "Qualisys": (
        {
            "walk": {
                "FrameRate": 100,
                "Trajectories": {"Labeled": {"Data": np.ones((20, 4, 400))}},
                "Analog": {"Frequency": 1000, "Labels": cells("TA", "SOL"), "Data": X.T},
            }
        },
        pair("TA", "SOL"),
    ),
    "time in a cell array": (
        {"data": cells(TIME, *X.T), "names": cells("Time", "TA", "SOL"), "fs": 1000},
        pair("TA", "SOL"),
    ),
    "LabChart, a matrix for each block": (
        {
            f"{key}_block{number}": value
            for number, half in enumerate(np.split(X, 2), 1)
            for key, value in {
                "data": half.T,
                "ticktimes": TIME[:200],
                "titles": ["TA ", "SOL"],
                "units": ["V", "V"],
            }.items()
        },
        pair("TA", "SOL", "V"),
    ),
    "Noraxon": (
        {"record": {"signals": {"signal_1": signal("TA", X[:, 0]), "signal_2": signal("SOL", X[:, 1])}}},
        pair("TA", "SOL", "uV"),
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    variables, expected = LAYOUTS[layout]
    recording = myomark.read(saved(tmp_path, variables))
    assert facts(recording) == expected
    assert_array_equal(matrix(recording), X)


def test_versions_4_and_7_3(tmp_path):
    assert_array_equal(matrix(myomark.read(saved(tmp_path, {"emg": X, "fs": 1000.0}, format="4"))), X)
    with h5py.File(tmp_path / "b.mat", "w", userblock_size=512) as file:
        for name, value in {"emg": X.T, "fs": [[1000.0]]}.items():
            file.create_dataset(name, data=value).attrs["MATLAB_class"] = np.bytes_("double")
    with (tmp_path / "b.mat").open("rb+") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    recording = myomark.read(tmp_path / "b.mat")
    assert facts(recording) == pair("emg 1", "emg 2")
    assert_array_equal(matrix(recording), X)


def test_spike2_channels_start_apart_and_markers_are_events(tmp_path):
    def wave(title, start, x):
        return {"title": title, "interval": 0.001, "units": "mV", "start": start, "values": x}

    keys = {
        "title": "Key",
        "resolution": 1e-5,
        "times": 2 + np.arange(20) / 100,
        "codes": [[65, 0, 0, 0]] * 20,
    }
    recording = myomark.read(
        saved(tmp_path, {"c1": wave("TA", 2, X[:, 0]), "c2": wave("SOL", 2.01, X[:, 1]), "c3": keys})
    )
    assert facts(recording) == pair("TA", "SOL", "mV")
    assert_array_equal(recording.channels[1].samples(), np.r_[np.full(10, np.nan), X[:, 1]])
    assert marks(recording)[:2] == [(0, "Key 65"), (0.01, "Key 65")]


def test_labchart_blocks_and_comments(tmp_path):
    variables = {
        "data": np.r_[X[:200, 0], X[:200, 1], X[200:, 0], X[200:, 1]],
        "datastart": [[1, 401], [201, 601]],
        "dataend": [[200, 600], [400, 800]],
        "samplerate": np.full((2, 2), 1000),
        "tickrate": [1000, 1000],
        "titles": ["TA ", "SOL"],
        "unittext": ["V"],
        "unittextmap": np.ones((2, 2)),
        "com": [[-1, 2, 50, 1, 1]],
        "comtext": ["go"],
    }
    recording = myomark.read(saved(tmp_path, variables))
    assert facts(recording) == pair("TA", "SOL", "V")
    assert_array_equal(matrix(recording), X)
    assert (0.25, "go") in marks(recording)


@pytest.mark.parametrize(
    "variables",
    [{"data": np.stack([X, X + 1, X + 2], axis=2)}, {"trial": cells(X.T, X.T + 1, X.T + 2)}],
    ids=["three dimensions", "FieldTrip"],
)
def test_trials_of_several_channels_lie_end_to_end(tmp_path, variables):
    recording = myomark.read(saved(tmp_path, {**variables, "fsample": 1000, "label": cells("TA", "SOL")}))
    assert facts(recording) == pair("TA", "SOL")
    assert marks(recording) == [(0, TRIAL_ROW), (0.45, TRIAL_ROW), (0.9, TRIAL_ROW)]
    assert_array_equal(matrix(recording)[900:], X + 2)


def test_a_variable_and_its_orientation_can_be_chosen(tmp_path):
    path = saved(tmp_path, {"long": X, "short": X[:20]})
    with pytest.raises(myomark.RateNeeded):
        myomark.read(path)
    assert_array_equal(matrix(myomark.read(path, 10, sheet="short")), X[:20])
    assert_array_equal(matrix(myomark.read(path, 10, sheet="short", orientation="rows")), X[:20].T)


def test_numpy(tmp_path):
    np.save(tmp_path / "a.npy", X.T)
    assert_array_equal(matrix(myomark.read(tmp_path / "a.npy", 1000)), X)
    np.savez_compressed(tmp_path / "a.npz", x=X, rate=2000, names=["TA", "SOL"])
    assert facts(myomark.read(tmp_path / "a.npz")) == pair("TA", "SOL", rate=2000)
    np.save(tmp_path / "a.npy", np.rec.fromarrays([TIME, *X.T], names="time,TA,SOL"))
    assert facts(myomark.read(tmp_path / "a.npy")) == pair("TA", "SOL")


def test_pickled_objects_are_never_loaded(tmp_path, monkeypatch):
    np.save(tmp_path / "a.npy", cells({"emg": X}))
    np.savez(tmp_path / "a.npz", emg=X, settings=cells({"gain": 1}))
    monkeypatch.setattr(pickle, "load", lambda *_, **__: pytest.fail("unpickled"))
    with pytest.raises(myomark.ReadError, match="pickled"):
        myomark.read(tmp_path / "a.npy", 1000)
    assert "settings holds pickled" in myomark.read(tmp_path / "a.npz", 1000).warnings[0]
