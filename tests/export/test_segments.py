import numpy as np
import pyedflib
import pytest
from scipy.io import loadmat

from tests.export.making import LEFT, RIGHT, awkward_work, export, files_in, mark, read_table, with_marks

RATE = 34000 / 27


@pytest.fixture
def work(tmp_path):
    return awkward_work(tmp_path, delay_s=0.048)


def expected(work, row):
    first = int(row["first_sample"])
    return work.channels[row["signal"]].samples(first, first + int(row["n_samples"]))


def test_csv_segments_hold_the_very_samples(work, tmp_path):
    export(work, "segments-csv", tmp_path / "out", margin_s=0.1, all_channels=True)
    index = read_table(tmp_path / "out" / "source_segments.csv")
    assert [(row["first_sample"], row["n_samples"]) for row in index if row["signal"] == LEFT][:2] == [
        ("0", str(17 + 126)),
        (str(1259 - 126), str(631 + 2 * 126)),
    ]
    for row in index:
        table = read_table(tmp_path / "out" / row["stored_as"])
        names = list(table[0])
        at = names.index(f"{row['signal']} ({row['signal_unit']})")
        assert [float(line[names[at]]) for line in table if line[names[at]]] == expected(work, row).tolist()
        assert table[0][names[at - 1]] == row["start_s"]


def test_a_mark_of_all_channels_has_each_emg_channel(work, tmp_path):
    export(work, "segments-npz", tmp_path / "out.npz")
    rows = [row for row in read_table(tmp_path / "out.npz.index.csv") if row["label"] == "both"]
    assert [(row["signal"], int(row["first_sample"])) for row in rows] == [(LEFT, 6297), (RIGHT, 6297 + 60)]


@pytest.mark.parametrize("all_channels", [False, True])
def test_edf_segments_hold_the_samples_and_the_mark(work, tmp_path, all_channels):
    export(work, "segments-edf", tmp_path / "out", margin_s=0.1, all_channels=all_channels)
    rows = [
        row
        for row in read_table(tmp_path / "out" / "source_edf_segments.csv")
        if row["signal"] == row["channel"]
    ]
    assert len(rows) == 4
    for row in rows:
        with pyedflib.EdfReader(str(tmp_path / "out" / row["stored_as"])) as reader:
            at = int(all_channels and row["signal"] == RIGHT)
            assert reader.getSampleFrequency(at) == pytest.approx(RATE, rel=1e-9)
            ((onset, duration),) = (
                (t, d) for t, d, text in zip(*reader.readAnnotations(), strict=True) if "BAD" not in text
            )
            under = reader.readSignal(at, round(onset * RATE), round(duration * RATE))
        x = work.channels[row["signal"]].samples(int(row["onset_sample"]), int(row["offset_sample"]))
        assert under == pytest.approx(x, abs=np.ptp(expected(work, row)) / 2**16)


def test_mat_segments_load_in_scipy(work, tmp_path):
    export(work, "segments-mat", tmp_path / "out.mat")
    content, index = loadmat(tmp_path / "out.mat"), read_table(tmp_path / "out.mat.index.csv")
    assert content["samples"].shape == (6, 1)
    for (cell,), row in zip(content["samples"], index, strict=True):
        assert (cell[:, 0] == expected(work, row)).all()
    inside = loadmat(tmp_path / "out.mat", simplify_cells=True)["index"]
    assert (inside["label"][1], inside["channel"][2], inside["onset_sample"][1]) == (
        "Größe, #1 筋",
        RIGHT,
        1259,
    )


def test_npz_segments_load_without_pickle(work, tmp_path):
    export(work, "segments-npz", tmp_path / "out.npz", margin_s=0.02)
    with np.load(tmp_path / "out.npz", allow_pickle=False) as content:
        assert content["index"]["label"][1] == "Größe, #1 筋"
        for row in content["index"]:
            assert (content[row["stored_as"]] == expected(work, row)).all()


def test_filtered_segments_are_what_the_table_measured(work, tmp_path):
    work = with_marks(work, mark(LEFT, 1259, 1890), mark("Force", 100, 200))
    export(work, "segments-npz", tmp_path / "out.npz", filtered=True)
    with np.load(tmp_path / "out.npz") as content:
        force, burst = content["index"]
        assert np.sqrt(np.mean(content[burst["stored_as"]] ** 2)) == pytest.approx(burst["rms"], rel=1e-5)
        assert (burst["processing"], force["processing"]) == ("filtered", "raw")
        assert burst["rms"] < 200


@pytest.mark.parametrize("format", ["segments-csv", "segments-edf", "segments-mat", "segments-npz"])
def test_no_marks_give_an_empty_index(work, tmp_path, format):
    summary = export(with_marks(work), format, tmp_path / "out", False)
    assert read_table(summary.files[-1]) == []
    assert summary.notes == ["source.dat: has no marks to export."]


def test_a_new_export_leaves_no_segment_of_the_old_and_nothing_else_goes(work, tmp_path):
    export(work, "segments-csv", tmp_path / "out")
    (tmp_path / "out" / "source_segments_notes.csv").write_text("mine")
    export(with_marks(work, mark(LEFT, 5, 50, "../../up")), "segments-csv", tmp_path / "out")
    assert files_in(tmp_path / "out") == [
        "source_segments.csv",
        "source_segments_0001.csv",
        "source_segments_notes.csv",
    ]
