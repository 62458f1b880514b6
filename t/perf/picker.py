"""The rows for our own views: the picker in a pseudo-terminal, and the tree."""

import fcntl
import os
import pty
import re
import select
import statistics
import struct
import subprocess
import termios
import time

import repos
from floors import Figure
from gitenv import ENV
from histories import branch_name
from kinds import Row, duration
from measure import Wrong, refine

COLUMNS = ["repository", "arguments", "compared with", "its time", "ours", "ratio"]
RUNS = 7
PATIENCE_SECONDS = 60
# Each frame ends by showing the text cursor.
FRAME_END = b"\x1b[?25h"
ESCAPE = re.compile(rb"\x1b\[[0-9;?]*[A-Za-z]")


class Terminal:
    """A command whose terminal is 160 by 50, and whose standard output is a pipe."""

    def __init__(self, command, repo):
        self.ours, theirs = pty.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", 50, 160, 0, 0))
        # A `preexec_fn` would make Python copy itself first, which takes longer than the picker.
        take = ["sh", "-c", 'exec 3<>"$0" && read -r _ <&3 && exec "$@" <&3', os.ttyname(theirs)]
        self.child = subprocess.Popen(
            take + command, cwd=repo, env={**ENV, "TERM": "xterm"},
            stdout=subprocess.PIPE, stderr=theirs, start_new_session=True,
        )
        self.theirs = theirs

    def answer(self, keys, wanted):
        """Types `keys`, and gives the seconds until a whole frame has the text `wanted`."""
        output, start = b"", time.perf_counter()
        os.write(self.ours, keys.encode())
        while wanted.encode() not in ESCAPE.sub(b"", output.rpartition(FRAME_END)[0]):
            if not select.select([self.ours], [], [], PATIENCE_SECONDS)[0]:
                raise Wrong(f"the picker never showed {wanted!r}")
            output += os.read(self.ours, 1 << 16)
        return time.perf_counter() - start

    def choose(self):
        """Presses Enter, and gives what is printed."""
        os.write(self.ours, b"\r")
        while self.child.poll() is None:
            if select.select([self.ours], [], [], 0.01)[0]:
                os.read(self.ours, 1 << 16)
        return self.child.stdout.read().decode().strip()

    def close(self):
        self.child.kill()
        self.child.communicate()
        os.close(self.ours)
        os.close(self.theirs)


def session(command, repo, name, pause):
    """Types `name`, erases it and types it again, waiting `pause` seconds before each key.

    Gives the seconds to the first screen, and those for each key.
    """
    terminal = Terminal(command, repo)
    try:
        time.sleep(0.05)
        first, keys = terminal.answer("\n", "Enter print"), []
        steps = [(letter, name[: at + 1]) for at, letter in enumerate(name)]
        steps += [("\x7f", name[:at]) for at in reversed(range(len(name)))] + [(name, name)]
        for key, query in steps:
            time.sleep(pause)
            keys.append(terminal.answer(key, f"> {query}  "))
        if terminal.choose() != name:
            raise Wrong("the exact name was not the one chosen")
        return first, keys
    finally:
        terminal.close()


class Picker(Row):
    """The first screen, or the slowest key, in at most three times a plain `-a`.

    Typing starts at once, while the slow columns are still being worked out.
    """

    def __init__(self, moment):
        super().__init__("large", ["--pick", "-a"], f"--pick -a ({moment})")
        self.is_first = {"first screen": True, "slowest key": False}[moment]

    def measure(self, bench):
        repo, base = repos.path(self.repo), bench.run(self.repo, ["-a"])
        refine(base)
        command, name = [bench.binary, *self.args], f"origin/{branch_name(31415)}"
        firsts, keys = zip(*(session(command, repo, name, 0.03) for _ in range(RUNS)))
        each_key = [statistics.median(times) for times in zip(*keys)]
        ours = statistics.median(firsts) if self.is_first else max(each_key)
        return compared("`-a`", base.seconds, ours, 3)


class Tree(Row):
    """`--tree` in at most 1.5 times `--overview`."""

    def __init__(self):
        super().__init__("git.git", ["--tree"])

    def measure(self, bench):
        runs, names = [], []
        for view in "--overview", "--tree":
            runs.append(bench.run(self.repo, [view]))
            table = bench.output.read_bytes().partition(b"\n\n")[0]
            names.append(sorted(line.lstrip(b" *|`-").split()[0] for line in table.splitlines()))
        if names[0] != names[1]:
            raise Wrong("the tree does not have each branch once")
        refine(*runs)
        return compared("`--overview`", runs[0].seconds, runs[1].seconds, 1.5)


def compared(label, base, ours, goal):
    return [label, duration(base), duration(ours), f"{ours / base:.2f}"], [Figure(ours / base, goal)]


ROWS = [Picker("first screen"), Picker("slowest key"), Tree()]
