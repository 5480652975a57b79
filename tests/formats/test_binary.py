import datetime
import struct

import h5py
import numpy as np
import pytest
import wfdb
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import wavfile

import myomark
from tests.formats import files
from tests.formats.files import facts, marks, matrix, noise, timed, written

pytestmark = pytest.mark.usefixtures("no_child")
X = noise()
COUNTS = np.rint(1000 * X).astype("<i2")


def test_c3d_events_count_from_the_first_stored_frame(tmp_path):
    recording = myomark.read(files.c3d(tmp_path / "trial.c3d", X, 6000).rename(tmp_path / "gång.C3D"))
    assert facts(recording)[:3] == [("Soleus", "mV", 1000), ("Fz", "N", 1000), ("LKneeAngles X", "deg", 100)]
    assert_allclose(recording.channels[0].samples(), X[:, 0], rtol=1e-6)
    assert marks(recording) == [(0.25, "Left Foot Strike")]


def test_a_cut_off_c3d_opens_as_far_as_it_is_whole(tmp_path):
    path = files.c3d(tmp_path / "trial.c3d", X)
    path.write_bytes(path.read_bytes()[:-2000])
    recording = myomark.read(path)
    samples = recording.channels[0].samples()
    assert 100 < len(samples) < 400
    assert_allclose(samples, X[: len(samples), 0], rtol=1e-6)
    assert "cut off" in recording.warnings[0]


def test_a_c3d_parameter_larger_than_its_file_is_refused(tmp_path):
    content = bytearray(files.c3d(tmp_path / "trial.c3d", X).read_bytes())
    dimensions = content.index(b"LABELS") + 9
    content[dimensions : dimensions + 5] = b"\4\xff\xff\xff\xff"
    with pytest.raises(myomark.ReadError, match="claims more than the file holds"):
        myomark.read(written(tmp_path, bytes(content)))


@pytest.mark.parametrize("dtype", ["u1", "i2", "i4", "f4", "f8"])
def test_wav_keeps_its_counts(tmp_path, dtype):
    x = (100 + 20 * X).astype(dtype)
    wavfile.write(tmp_path / "a.wav", 44_100, x)
    recording = myomark.read(tmp_path / "a.wav")
    assert facts(recording) == [("Channel 1", "", 44_100), ("Channel 2", "", 44_100)]
    assert_array_equal(matrix(recording), x)


def test_wav_of_24_bits_with_cues_and_markers_beside_it(tmp_path):
    counts = COUNTS.astype(int) * 1000
    cues = b"cue " + struct.pack("<III16xI", 28, 1, 7, 80) + b"LIST\x14\0\0\0adtllabl\7\0\0\0\7\0\0\0go\0\0"
    written(tmp_path, "# Marker ID,\tTime (in s)\n1,\t0.03\n", "a-events.txt")
    recording = myomark.read(
        written(tmp_path, files.wav(files.as_24_bits(counts), 2, 3, extra=cues), "a.wav")
    )
    assert_array_equal(matrix(recording), counts)
    assert marks(recording) == [(0.01, "go"), (0.03, "1")]


def test_a_cut_off_wav_opens_with_a_warning(tmp_path):
    recording = myomark.read(written(tmp_path, files.wav(COUNTS.tobytes(), 2)[:-401]))
    assert_array_equal(matrix(recording), COUNTS[:299])
    assert "cut off" in recording.warnings[0]


@pytest.mark.parametrize(
    "layout",
    [
        (COUNTS.tobytes(),),
        (COUNTS.T.tobytes(), "DataOrientation=VECTORIZED"),
        (
            COUNTS.astype(">f4").tobytes(),
            "",
            "[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\nUseBigEndianOrder=YES",
        ),
        ("Left Right\n" + files.rows_of(COUNTS, " "), "DataFormat=ASCII", "[ASCII Infos]\nSkipLines=1"),
        (
            "".join(f"Ch{n} {files.rows_of([row], ' ')}" for n, row in enumerate(COUNTS.T)),
            "DataFormat=ASCII\nDataOrientation=VECTORIZED",
        ),
    ],
    ids=["multiplexed", "vectorized", "big-endian floats", "text", "vectorized text"],
)
def test_brainvision(tmp_path, layout):
    header = files.brainvision(tmp_path, *layout)
    recording = myomark.read(header.with_suffix(".eeg"))
    assert recording.path == header
    assert facts(recording) == [("Left", "µV", 1000), ("Right", "mV", 1000)]
    assert_array_equal(matrix(recording), COUNTS * [0.5, 1])
    assert recording.events == (myomark.Event(0.1, 0, "S  1"), myomark.Event(0.2, 0.05, "a,b"))


def test_a_missing_data_file_is_named(tmp_path):
    header = files.brainvision(tmp_path, b"")
    header.with_suffix(".eeg").unlink()
    with pytest.raises(myomark.ReadError, match=r"old name\.eeg, which belongs with it, is missing"):
        myomark.read(header)


def test_wfdb_with_annotations_and_cut_off(tmp_path):
    signals = {"d_signal": COUNTS, "fmt": ["16"] * 2, "adc_gain": [1000.0] * 2, "baseline": [0, 0]}
    wfdb.wrsamp("rec", 4000, ["mV", "mV"], ["TA", "SOL"], write_dir=str(tmp_path), **signals)
    wfdb.wrann("rec", "atr", np.array([200]), ['"'], aux_note=["go"], write_dir=str(tmp_path))
    recording = myomark.read(tmp_path / "rec.hea")
    assert facts(recording) == [("TA", "mV", 4000), ("SOL", "mV", 4000)]
    assert_allclose(matrix(recording), COUNTS / 1000)
    assert marks(recording) == [(0.05, "go")]
    written(tmp_path, COUNTS[:300].tobytes(), "rec.dat")
    assert_allclose(matrix(myomark.read(tmp_path / "rec.dat")), COUNTS[:300] / 1000)


def test_biopac(tmp_path):
    recording = myomark.read(written(tmp_path, files.biopac(COUNTS[:, 0])))
    assert facts(recording) == [("Biceps", "mV", 1000)]
    assert_array_equal(matrix(recording), COUNTS[:, :1] / 2)
    assert marks(recording) == [(0.1, "go")]


def test_a_cut_off_biopac_file_opens_as_far_as_it_is_whole(tmp_path):
    recording = myomark.read(written(tmp_path, files.biopac(COUNTS[:, 0])[:-623]))
    assert_array_equal(matrix(recording), COUNTS[:199, :1] / 2)
    assert "cut off" in recording.warnings[0]


def test_xdf_markers_keep_their_sample_across_a_gap_and_a_drifting_clock(tmp_path):
    stamps = 5000 + np.r_[np.arange(200), 3000 + np.arange(200)] / 1001
    recording = myomark.read(
        written(tmp_path, files.xdf(X, stamps, [(stamps[100], "a"), (stamps[300], "b")]))
    )
    assert facts(recording) == [("FDI", "microvolts", 1000), ("APB", "microvolts", 1000)]
    assert_array_equal(matrix(recording)[3000:], X[200:])
    assert marks(recording) == [(0.1, "a"), (3.1, "b")]


def test_opensignals_hdf5(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["00:07/raw/nSeq"] = np.arange(400)[:, None]
        file["00:07/raw/channel_1"] = COUNTS[:, :1]
        file["00:07/raw/channel_1"].attrs.update(label="CH1", sensor="EMG")
        file["00:07"].attrs["sampling rate"] = 1000
    recording = myomark.read(tmp_path / "a.h5")
    assert (facts(recording), recording.channels[0].kind) == ([("CH1", "", 1000)], "emg")
    assert_array_equal(matrix(recording), COUNTS[:, :1])


def test_hdf5_never_reads_another_file(tmp_path):
    other = written(tmp_path, bytes(800), "private")
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["emg"] = X[:, 0]
        file["emg"].attrs["fs"] = 2000
        file.create_dataset("outside", (400,), "i2", external=[(str(other), 0, 800)])
    assert facts(myomark.read(tmp_path / "a.h5")) == [("emg", "", 2000)]


def test_a_workbook_reads_its_signals_and_passes_over_notes(tmp_path):
    rows = [["time", "Biceps (mV)", "Triceps (mV)"], *timed(X).tolist()]
    rows[5][1], rows[6][1] = str(X[4, 0]).replace(".", ","), 1.234
    notes = [["Recorded on", datetime.date(2024, 1, 2)], ["Weight", 71]]
    path = files.workbook(
        tmp_path / "a.xlsx", Notes=notes, Data=[["Study 3"], [], *([None, *row] for row in rows)]
    )
    recording = myomark.read(path)
    assert facts(recording) == [("Biceps", "mV", 1000), ("Triceps", "mV", 1000)]
    assert_allclose(recording.channels[0].samples(), np.r_[X[:5, 0], 1.234, X[6:, 0]])


def test_a_sheet_for_each_muscle(tmp_path):
    path = files.workbook(tmp_path / "a.xlsx", VL=X[:, :1].tolist(), BF=X[:, 1:].tolist())
    with pytest.raises(myomark.RateNeeded):
        myomark.read(path)
    assert [channel.name for channel in myomark.read(path, 1000).channels] == ["VL: Column 1", "BF: Column 1"]
    assert_array_equal(matrix(myomark.read(path, 1000, sheet="BF")), X[:, 1:])
    with pytest.raises(myomark.ReadError, match=r"no sheet named 'TA' \(it has VL, BF\)"):
        myomark.read(path, 1000, sheet="TA")


@pytest.mark.parametrize(
    ("offset", "form"),
    [(2048, "SIGNED"), (-20, "SIGNED"), (32_767, "UNSIGNED"), (32_800, "UNSIGNED"), (32_768, "SIGNED")],
)
def test_c3d_counts_are_measured_from_their_offset(tmp_path, offset, form):
    counts = np.arange(-200, 200)
    path = files.written(tmp_path, files.c3d_of_counts(counts + offset, offset, form), "a.c3d")
    assert_array_equal(myomark.read(path).channels[0].samples(), counts / 2)


def test_a_c3d_of_more_frames_than_its_header_can_count_ends_with_its_last(tmp_path):
    counts = np.arange(70_000) % 100
    path = files.written(tmp_path, files.c3d_of_counts(counts, first=101), "a.c3d")
    assert_array_equal(myomark.read(path).channels[0].samples(), counts / 2)


def test_wfdb_keeps_a_micro_sign_and_accents(tmp_path):
    files.written(tmp_path, bytes(200), "r.dat")
    path = files.written(tmp_path, "r 1 1000 100\nr.dat 16 10(0)/µV 16 0 0 0 0 Bíceps R\n# é\n", "r.hea")
    assert files.facts(myomark.read(path)) == [("Bíceps R", "µV", 1000)]


def test_a_sheet_with_a_whole_line_of_text_in_each_cell(tmp_path):
    x = files.noise()
    lines = ["time,TA,SOL", *files.rows_of(files.timed(x)).splitlines()]
    path = files.workbook(tmp_path / "a.xlsx", Sheet=[[line] for line in lines])
    assert_array_equal(files.matrix(myomark.read(path)), x)


def test_a_biopac_file_that_claims_a_billion_markers_is_refused(tmp_path):
    content = files.biopac(np.arange(400))
    sound, looping = (
        struct.pack("<iiihhhh", 0, count, 100, 0, 0, 0, n) for count, n in ((1, 2), (2**30, -13))
    )
    with pytest.raises(myomark.ReadError, match="claims more markers"):
        myomark.read(files.written(tmp_path, content.replace(sound, looping), "a.acq"))
