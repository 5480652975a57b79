import gzip
import os
import random
import tracemalloc

import pytest

import myomark
from myomark.formats import limits
from myomark.formats.kinds import classify
from tests.formats import files
from tests.formats.files import edf_header, written
from tests.formats.test_dialects import EXPORTS
from tests.formats.test_text import CLEAN, SAVED

REFUSED = {
    "it is empty": b"",
    "not in a format": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1\0\0\0\1\0\x08\2\0\0\0",
    "no table of numbers": "Dear colleague,\nthe 3 trials are attached.\nBest wishes\n",
    "times or counts, but no signal": "time\n0.001\n0.002\n0.003\n0.004\n",
    "list of bursts": "recording,channel,onset_s,offset_s\na.edf,EMG,1.5,2.5\n",
    "bursts or events": "1.5\t2.5\tburst\n4.0\t4.5\tburst\n7.0\t8.5\tburst\n",
    "JSON": '{"format": "myomark-work", "annotations": [1, 2, 3]}',
    "never downloaded": "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n",
    "cut off inside its header": edf_header([("EMG", "uV", 100)] * 3, 10)[:700],
    "before the end of its first": edf_header([("EMG", "uV", 99_999_999)], 99_999_999) + bytes(1000),
    "9,999 channels, and the limit is 4,096": edf_header([], 1)[:252] + b"9999" + bytes(1000),
    "annotations but no signals": edf_header([("EDF Annotations", "", 10)], 1) + bytes(20),
    "counting its gaps": files.edf_with_gaps((0, 10**9)),
    "samples in a channel": "time,emg\n" + "".join(f"{n / 1000 + 1e8 * (n > 50)},1\n" for n in range(100)),
    "compressed or damaged": files.wav(bytes(100), coding=85),
    "columns, and the limit": "1,2\n" * 50 + "1," * 20_000 + "\n",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_the_file_and_the_cause_are_named_at_little_cost(tmp_path, cause):
    path = written(tmp_path, REFUSED[cause], "subject 1.dat")
    myomark.read(written(tmp_path, CLEAN))  # Imports are not the file's cost.
    tracemalloc.start()
    with pytest.raises(myomark.ReadError, match=rf"subject 1\.dat: .*{cause}"):
        myomark.read(path, 1000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("LINE_BYTES", gzip.compress(b"1" * 5_000_000)),
        ("TEXT_LINES", "word\n" * 200),
        ("SAMPLES_IN_MEMORY", CLEAN),
        ("EVENTS", files.edf_with_gaps(range(200))),
        ("BLOCKS", "a,b\n1,2\n2,1\n1,2\n" * 200),
    ],
    ids=lambda value: value[:17] if value[:1].isupper() else "",
)
def test_each_limit_holds(tmp_path, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(myomark.ReadError, match=r"(is|of|than) 100\b"):
        myomark.read(written(tmp_path, content), 1000)


def test_what_is_no_file(tmp_path):
    with pytest.raises(myomark.ReadError, match="no such file"):
        myomark.read(tmp_path / "gone.edf")
    with pytest.raises(myomark.ReadError, match="a folder"):
        myomark.read(tmp_path)
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe")
        with pytest.raises(myomark.ReadError, match="not an ordinary file"):
            myomark.read(tmp_path / "pipe")


@pytest.mark.parametrize(
    ("choice", "cause"),
    [
        ({"rate": 0}, "not a possible sampling rate"),
        ({"rate": float("nan")}, "not a possible sampling rate"),
        ({"encoding": "base64"}, "not a known text encoding"),
        ({"columns": ["Soleus"]}, r"no channel named 'Soleus' \(it has Biceps, Tríceps\)"),
        ({"time_column": "9"}, "no column '9'"),
        ({"matrix": "trails"}, "matrix must be"),
    ],
)
def test_choices_that_cannot_be(tmp_path, choice, cause):
    with pytest.raises(myomark.ReadError, match=cause):
        myomark.read(written(tmp_path, CLEAN), **choice)


def mutated(content, chance):
    content = bytearray(content)
    for _ in range(chance.choice([1, 2, 8])):
        at = int(len(content) * chance.random() ** 3)  # Mostly in the header.
        bits = [b"", b"\n", b'"', b"-1", b"0", b"99999999", b"1e308", b"nan", b"\xff\xff", b",", b"\t", b"\0"]
        new = chance.choice([*bits, chance.randbytes(3)])
        content[at : at + chance.choice([len(new), len(new), 0, 40])] = new
    return bytes(content[: chance.randrange(len(content) + 1)] if chance.random() < 0.2 else content)


SEEDS = {
    "EDF": [
        files.edf_with_gaps(),
        edf_header([("Status", "", 50), ("EMG", "uV", 50)], 2, bdf=True) + bytes(600),
    ],
    "WAV": [files.wav(bytes(range(240)), 2, 3)],
    "text": [*SAVED.values(), *(content for content, _ in EXPORTS.values())],
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("family", [*SEEDS, "BrainVision"])
def test_a_mutated_file_is_read_soundly_or_refused(tmp_path, family):
    chance, outcomes = random.Random(0), set()
    seeds = SEEDS.get(family) or [files.brainvision(tmp_path, bytes(range(200))).read_bytes()]
    for _ in range(250):
        seed = chance.choice(seeds)
        path = written(
            tmp_path, mutated((seed.encode() if isinstance(seed, str) else seed)[:1500], chance), "rec.vhdr"
        )
        try:
            recording = myomark.read(path, 1000)
        except myomark.ReadError as error:
            # Any other cause is a slip of ours that the last resort caught.
            assert type(error.__cause__).__name__ in (
                "Unreadable",
                "FileNotFoundError",
                "EOFError",
                "BadGzipFile",
                "error",
            )
            outcomes.add("refused")
            continue
        outcomes.add("read")
        assert len(classify(recording.channels)) == len({channel.name for channel in recording.channels})
        for channel in recording.channels:
            assert len(channel.samples(-50)) == min(channel.n_samples, 50)
    assert outcomes == {"read", "refused"}
