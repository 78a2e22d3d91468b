"""Run colidx, and pause it just before a step that changes the disk.

    python driver.py EVENT ENDING ARGUMENTS...

EVENT is one of Python's audit events, and ENDING is how the path that it acts on ends.
"""

import os
import sys

from colidx.cli import main


def stop_at(step, ending):
    def hook(event, arguments):
        paths = [str(argument) for argument in arguments[:2] if ".colidx.work" in str(argument)]
        if event == step and any(path.endswith(ending) for path in paths):
            print("paused", flush=True)
            sys.stdin.read()
            os._exit(1)  # with no clean-up, as in a kill

    sys.addaudithook(hook)


if __name__ == "__main__":
    stop_at(*sys.argv[1:3])
    main(sys.argv[3:])
