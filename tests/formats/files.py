"""Small files of each format, written by the format's usual library where it has one."""

import struct

import numpy as np

RATE = 1000
COUNT = 400


def noise(columns=2, count=COUNT, seed=0):
    return np.random.default_rng(seed).normal(0, 1, (count, columns)).round(4)


def rows_of(table, separator=","):
    return "".join(separator.join(f"{value:.10g}" for value in row) + "\n" for row in np.asarray(table))


def timed(x, rate=RATE, start=0.0):
    return np.column_stack((start + np.arange(len(x)) / rate, x))


def written(folder, content, name="recording.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def facts(recording):
    return [(channel.name, channel.unit, channel.rate) for channel in recording.channels]


def matrix(recording):
    return np.column_stack([channel.samples() for channel in recording.channels])


def marks(recording):
    return [(round(event.time, 6), event.label) for event in recording.events]


def edf_header(signals, records, *, bdf=False, reserved="", seconds="1"):
    """``signals`` are (label, unit, samples in a record). Physical values equal digital ones."""
    top = 2**23 if bdf else 2**15
    head = f"{'X X X X':80}{'Startdate X':80}01.01.2000.00.00{256 * (len(signals) + 1):<8}{reserved:44}"
    head += f"{records:<8}{seconds:8}{len(signals):<4}"
    rows = [(label, "", unit, -top, top - 1, -top, top - 1, "", size, "") for label, unit, size in signals]
    for index, width in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)):
        head += "".join(f"{row[index]:<{width}}" for row in rows)
    return (b"\xffBIOSEMI" if bdf else b"0       ") + head.encode("latin-1")


def as_24_bits(values):
    return np.asarray(values, "<i4").reshape(-1, 1).view(np.uint8)[:, :3].tobytes()


def edf_with_gaps(starts=(0, 1, 5), size=100):
    content = edf_header([("EMG", "uV", size), ("EDF Annotations", "", 20)], len(starts), reserved="EDF+D")
    for index, start in enumerate(starts):
        notes = f"+{start}\x14\x14\0+{start + 0.5}\x150.25\x14go\x14\0".encode().ljust(40, b"\0")
        content += (np.arange(size) + index * size).astype("<i2").tobytes() + notes
    return content


def wav(samples, count=1, width=2, coding=1, extra=b""):
    layout = struct.pack("<HHIIHH", coding, count, 8000, 8000 * count * width, count * width, 8 * width)
    body = b"WAVEfmt " + struct.pack("<I", 16) + layout + b"data" + struct.pack("<I", len(samples)) + samples
    return b"RIFF" + struct.pack("<I", len(body + extra)) + body + extra


def brainvision(folder, data, common="", infos="[Binary Infos]\nBinaryFormat=INT_16"):
    written(folder, data, "rec.eeg")
    markers = "Mk1=New Segment,,1,1,0\nMk2=Stimulus,S  1,101,1,0\nMk3=Comment,a\\1b,201,50,0\n"
    written(folder, f"Brain Vision Data Exchange Marker File\n[Marker Infos]\n{markers}", "rec.vmrk")
    header = (
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=old name.eeg\n"
        f"MarkerFile=rec.vmrk\nNumberOfChannels=2\nSamplingInterval=1000\n{common}\n{infos}\n"
        "[Channel Infos]\nCh1=Left,,0.5,µV\nCh2=Right,,,mV\n[Comment]\nfree text\n   # = 1\n"
    )
    return written(folder, header.encode("cp1252"), "rec.vhdr")


def c3d(path, x, first_frame=0):
    import ezc3d

    file = ezc3d.c3d()
    parameters = file["parameters"]
    parameters["POINT"]["RATE"]["value"], parameters["ANALOG"]["RATE"]["value"] = [100], [RATE]
    parameters["POINT"]["LABELS"]["value"] = ["Heel", "LKneeAngles"]
    parameters["ANALOG"]["LABELS"]["value"], parameters["ANALOG"]["UNITS"]["value"] = (
        ["Soleus", "Fz"],
        ["mV", "N"],
    )
    file.add_parameter("POINT", "ANGLES", ["LKneeAngles"])
    file["header"]["points"]["first_frame"] = first_frame
    file["data"]["points"], file["data"]["analogs"] = np.ones((4, 2, len(x) // 10)), x.T[None]
    file.add_event([1, 0.25], "Left", "Foot Strike")
    file.write(str(path))
    return path


def xdf(x, stamps, markers):
    def chunk(tag, body):
        return struct.pack("<BIH", 4, len(body) + 2, tag) + body

    def stream(number, description, samples):
        key = struct.pack("<I", number)
        body = b"".join(struct.pack("<Bd", 8, stamp) + sample for stamp, sample in samples)
        head = chunk(2, key + f"<info>{description}</info>".encode())
        return head + chunk(3, key + struct.pack("<BI", 4, len(samples)) + body) + chunk(6, key + b"<info/>")

    def about(name, count, rate, kind):
        return (
            f"<name>{name}</name><type>{name}</type><channel_count>{count}</channel_count>"
            f"<nominal_srate>{rate}</nominal_srate><channel_format>{kind}</channel_format>"
        )

    labels = "".join(f"<channel><label>{n}</label><unit>microvolts</unit></channel>" for n in ("FDI", "APB"))
    signal = about("EMG", 2, RATE, "double64") + f"<desc><channels>{labels}</channels></desc>"
    return (
        b"XDF:"
        + chunk(1, b"<info><version>1.0</version></info>")
        + stream(1, signal, [(t, row.astype("<f8").tobytes()) for t, row in zip(stamps, x, strict=True)])
        + stream(
            2, about("Markers", 1, 0, "string"), [(t, bytes([1, len(s)]) + s.encode()) for t, s in markers]
        )
    )


def biopac(counts):
    """Version 45, as BIOPAC's application note 156 lays it out, with one channel at 1000 Hz."""
    graph, channel = bytearray(13_104), bytearray(256)
    struct.pack_into("<hiihhhd", graph, 0, 0, 45, len(graph), 1, 0, 0, 1.0)
    struct.pack_into("<ih40s", channel, 0, len(channel), 1, b"Biceps")
    struct.pack_into("<20sidd", channel, 68, b"mV", len(counts), 0.5, 0.0)
    struct.pack_into("<h", channel, 250, 1)
    markers = struct.pack("<ii", 0, 1) + struct.pack("<ihhhh", 100, 0, 0, 0, 2) + b"go\0"
    samples = np.asarray(counts, "<i2").tobytes()
    return bytes(graph + channel) + struct.pack("<hhhh", 4, 0, 2, 2) + samples + markers + bytes(200)


def workbook(path, **sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def c3d_of_counts(counts, offset=0, form="SIGNED", first=1):
    """One analog channel of 16-bit counts and no markers, a sample to a frame, which ezc3d can't write."""

    def entry(name, number, body):
        return (
            struct.pack("bb", len(name), number)
            + name.encode()
            + struct.pack("<H", len(body) + 3)
            + body
            + b"\0"
        )

    def words(*values):
        return bytes([2, 1, len(values)]) + np.array(values).astype("<u2").tobytes()

    def real(value):
        return bytes([4, 1, 1]) + struct.pack("<f", value)

    def text(value):
        return bytes([255, 2, len(value), 1]) + value.encode()

    last = first + len(counts) - 1
    point = {"USED": words(0), "SCALE": real(1), "RATE": real(RATE), "DATA_START": words(4)}
    analog = {"USED": words(1), "SCALE": real(0.5), "RATE": real(RATE), "GEN_SCALE": real(1)}
    groups = {
        "POINT": {**point, "FRAMES": words(min(len(counts), 0xFFFF))},
        "ANALOG": {**analog, "OFFSET": words(offset), "LABELS": text("EMG"), "FORMAT": text(form)},
        "TRIAL": {
            "ACTUAL_START_FIELD": words(first, first >> 16),
            "ACTUAL_END_FIELD": words(last, last >> 16),
        },
    }
    parameters = bytes([1, 0x50, 2, 84])
    for number, (group, members) in enumerate(groups.items(), 1):
        parameters += entry(group, -number, b"") + b"".join(entry(k, number, v) for k, v in members.items())
    header = struct.pack("<BBHHHHHfHHf", 2, 0x50, 0, 1, first, min(last, 0xFFFF), 0, 1, 4, 1, RATE)
    samples = np.asarray(counts).astype("<u2").tobytes()
    return header.ljust(512, b"\0") + parameters.ljust(1024, b"\0") + samples + bytes(-len(samples) % 512)
