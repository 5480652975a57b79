import os
import subprocess
import sys

from myomark.cli.main import run
from tests.export.making import write_recording


def test_a_study_gets_one_pdf_with_no_display(tmp_path):
    for name in "ab":
        write_recording(tmp_path / f"{name}.edf")
    bare = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
    command = [sys.executable, "-m", "myomark", "report", tmp_path, "-o", tmp_path / "r.pdf"]
    done = subprocess.run(command, env=bare, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    content = (tmp_path / "r.pdf").read_bytes()
    assert content.startswith(b"%PDF")
    assert content.count(b"/Type /Page\n") == 2


def test_it_is_not_written_under_another_formats_name(tmp_path, capsys):
    assert run(["report", str(write_recording(tmp_path / "a.edf")), "-o", str(tmp_path / "r.docx")]) == 1
    assert ".pdf" in capsys.readouterr().err
