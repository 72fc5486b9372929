"""The herglotz command, which hands over to the program."""

import os
import signal
import subprocess
import sys

from ._program import PROGRAM


def main() -> None:
    command = [str(PROGRAM), *sys.argv[1:]]
    if sys.platform == "win32":
        # Ctrl-C reaches the program too, which needs time to save.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call(command))
    else:
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it
        os.execv(PROGRAM, command)


if __name__ == "__main__":
    main()
