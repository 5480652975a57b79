"""Times the automatic detector and its slider. Run with: python -m tests.benchmarks.auto_slider"""

import time

import numpy as np

from myomark.detectors import registry
from myomark.detectors.engine import Job
from myomark.dsp.cache import Cache
from myomark.model.recording import Channel
from tests.detectors.signals import RATE, emg


def milliseconds(channel, sensitivity, cache):
    start = time.process_time()
    Job.of(registry.get("auto"), [channel], {"sensitivity": sensitivity}).run(cache=cache)
    return 1000 * (time.process_time() - start)


if __name__ == "__main__":
    for seconds in (60, 300):
        bursts = [(at, at + 0.7) for at in np.arange(0.5, seconds, 2)]
        channel = Channel.of("EMG", emg(bursts, seconds), RATE)
        whole = np.median([milliseconds(channel, 5, None) for _ in range(5)])
        cache = Cache(1 << 30)
        milliseconds(channel, 5, cache)
        cached_mb = cache.used_bytes / 1e6
        slider = np.median([milliseconds(channel, value, cache) for value in np.linspace(2, 8, 20)])
        print(
            f"{seconds} s, {len(bursts)} bursts: {whole:.0f} ms, slider {slider:.1f} ms, {cached_mb:.1f} MB"
        )
