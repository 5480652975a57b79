import json
import subprocess
import sys

import pytest

from myomark.cli.main import run
from tests.analysis import works

EVENTS = [1, 3, 5, 7]
BURSTS = {"Left": works.reactions(EVENTS), "Right": works.reactions(EVENTS, seed=1)}
LATER = {key: [(onset + 0.01, offset) for onset, offset in spans] for key, spans in BURSTS.items()}


@pytest.fixture
def study(tmp_path):
    for name in ("s1.edf", "s2.edf"):
        path = works.write_edf(tmp_path / name, BURSTS, 9, [(time, "Go") for time in EVENTS])
        works.stored_review(path, "first", BURSTS, {1, 2, 3, 4})
        works.stored_review(path, "second", LATER, {1, 2, 3})
    return tmp_path


def data(capsys, *arguments):
    assert run(["agree", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_two_raters_of_a_study_are_found_and_compared(study, capsys):
    before = {path: path.read_bytes() for path in study.iterdir()}
    found = data(capsys, study)
    assert (found["first"], found["overall"]["matched"], found["overall"]["left_out"]) == ("first", 12, 4)
    assert found["overall"]["onset"]["bias_ms"] == pytest.approx(10)
    assert (list(found["channels"]), list(found["recordings"])) == (["Left", "Right"], ["s1.edf", "s2.edf"])
    assert {path: path.read_bytes() for path in study.iterdir()} == before


def test_order_scope_and_channels_can_be_chosen(study, capsys):
    found = data(capsys, study, "--rater", "second", "--rater", "first", "--unreviewed", "--channels", "Left")
    assert (found["overall"]["matched"], found["overall"]["onset"]["bias_ms"]) == (8, pytest.approx(-10))


def test_a_rater_against_a_chosen_detector(study, capsys):
    flags = study / "s1.edf", "--rater", "first", "--detector", "amplitude"
    assert data(capsys, *flags)["overall"]["matched"] == 8
    assert data(capsys, *flags, "--set", "min_burst_ms=900")["overall"]["missed"] == 8


def test_text_and_a_plot_need_no_qt(study):
    script = "import sys; import myomark.cli.main as m; exit(m.run(sys.argv[1:]) or 'PySide6' in sys.modules)"
    command = [sys.executable, "-c", script, "agree", study, "--plot", study / "plot.png"]
    text = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    assert "only where both first and second have reviewed" in text and "+10.0 ms" in text
    assert (study / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_a_bad_file_is_named_and_the_rest_are_compared(study, capsys):
    works.write_edf(study / "s3.edf", BURSTS, 9)
    (study / "s2.edf.second.myomark.json").write_text("{")
    assert run(["agree", str(study), "--json"]) == 1
    out, err = capsys.readouterr()
    assert list(json.loads(out)["recordings"]) == ["s1.edf"]
    assert "s2.edf.second" in err and "s3.edf: left out" in err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--rater", "third"], "These raters do: first, second"),
        (["--rater", "first", "--rater", "third"], "No recording could be compared"),
        (["--rater", "first", "--rater", "first"], "two different names"),
        (["--detector", "tkeo"], "Choose with --rater"),
        (["--plot", "plot.doc"], "must end in"),
    ],
)
def test_a_request_that_cannot_be_met_says_why(study, capsys, flags, words):
    assert run(["agree", str(study), *flags]) == 1
    out, err = capsys.readouterr()
    assert not out and words in err
