"""A script that opens the workbook on standard input, in no more than the bytes of memory given.

It imports nothing of colidx, so that it starts quickly.
"""

import os
import sys
from contextlib import suppress

if sys.platform == "win32":
    import ctypes
    import threading
    import time

    class _Counters(ctypes.Structure):
        """PROCESS_MEMORY_COUNTERS."""

        _fields_ = (
            ("size", ctypes.c_uint32),
            ("faults", ctypes.c_uint32),
            ("others", ctypes.c_size_t * 6),
            ("committed", ctypes.c_size_t),
            ("peak", ctypes.c_size_t),
        )

    def cap_memory(most: int) -> None:
        """Windows has no setrlimit, so a thread watches, and ends the process."""

        def watch() -> None:
            this_process, counters = ctypes.c_void_p(-1), _Counters()
            measure = ctypes.windll.kernel32.K32GetProcessMemoryInfo
            while max(counters.committed, counters.peak) <= most:
                time.sleep(0.01)
                measure(this_process, ctypes.byref(counters), ctypes.sizeof(counters))
            os._exit(1)

        threading.Thread(target=watch, daemon=True).start()

else:
    import resource

    def cap_memory(most: int) -> None:
        with suppress(ValueError):  # a lower cap is in force
            resource.setrlimit(resource.RLIMIT_DATA, (most, most))


if __name__ == "__main__":
    import fastexcel

    cap_memory(int(sys.argv[1]))
    fastexcel.read_excel(sys.stdin.buffer.read())
