"""Run colidx, and pause it or fill the disk just before a step that changes the disk.

    python driver.py pause|fill EVENT ENDINGS ARGUMENTS...

EVENT is one of Python's audit events, and ENDINGS, with commas, how its path may end.
"""

import errno
import os
import sys

from colidx.cli import main


def stop_at(how, step, endings):
    def hook(event, arguments):
        paths = [str(argument) for argument in arguments[:2] if ".colidx.work" in str(argument)]
        if event == step and any(path.endswith(tuple(endings.split(","))) for path in paths):
            if how == "fill":
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            print("paused", flush=True)
            sys.stdin.read()
            os._exit(1)  # with no clean-up, as in a kill

    sys.addaudithook(hook)


if __name__ == "__main__":
    stop_at(*sys.argv[1:4])
    main(sys.argv[4:])
