"""The peak memory of a benchmark's process."""

import re
from pathlib import Path


def peak_megabytes() -> float:
    """From Linux's /proc, since `getrusage` also counts the peak of the process that started it."""
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024
