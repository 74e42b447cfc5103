"""Starts the gohsi-kernel that was installed with this package.

A wheel's kernelspec cannot know where it will be installed, but Jupyter runs `python` as its own interpreter.
"""

import os
import sys


def find_binary() -> str:
    """Looks upwards, since every install scheme keeps its scripts beside an ancestor of its packages."""
    script = r"Scripts\gohsi-kernel.exe" if sys.platform == "win32" else "bin/gohsi-kernel"
    folder = os.path.abspath(__file__)
    while folder != (folder := os.path.dirname(folder)):
        if os.path.isfile(binary := os.path.join(folder, script)):
            return binary
    sys.exit("gohsi: the program gohsi-kernel is missing; reinstall the package with pip")


def main() -> None:
    command = [find_binary(), *sys.argv[1:]]
    if sys.platform == "win32":
        import subprocess

        sys.exit(subprocess.call(command, close_fds=False))  # the kernel needs Jupyter's process handle
    os.execv(command[0], command)


if __name__ == "__main__":
    main()
