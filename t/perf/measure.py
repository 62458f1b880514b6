"""Runs commands for their output, peak memory and time."""

import hashlib
import json
import os
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass

from gitenv import ENV

# A command slower than this is timed by its one checked run.
SLOW_SECONDS = 2
# Commands take turns, so that a noisy moment hits them all. Once the fewest rounds are
# done, more follow only until the row has taken ENOUGH_SECONDS.
FEWEST_ROUNDS, MOST_ROUNDS = 5, 11
ENOUGH_SECONDS = 4
ROUND_SECONDS = 0.1
GNU_TIME = shutil.which("time") if sys.platform == "linux" else None


class Wrong(Exception):
    """A command failed, or gave the wrong answer."""


@dataclass
class Run:
    seconds: float
    megabytes: float
    digest: str = ""
    # The command, its directory and its environment.
    call: tuple = ()


def shell_words(command):
    return shlex.join(map(str, command))


def run_once(command, repo, output, env=ENV):
    """Runs `command` with its standard output going to the file `output`."""
    with open(output, "wb") as out, tempfile.NamedTemporaryFile("r") as peak:
        # Our own child's peak would include this interpreter's, from before exec.
        prefix = [GNU_TIME, "-f", "%M", "-o", peak.name] if GNU_TIME else []
        with tempfile.TemporaryFile() as errors:
            start = time.perf_counter()
            child = subprocess.Popen(prefix + command, cwd=repo, env=env, stdout=out, stderr=errors)
            _, child.returncode, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - start
            if child.returncode:
                errors.seek(0)
                reason = errors.readline().decode(errors="replace").strip()
                raise Wrong(f"{os.path.basename(command[0])} failed: {reason}")
        kilobytes = int(peak.read()) if GNU_TIME else usage.ru_maxrss
    if sys.platform == "darwin":
        kilobytes /= 1024
    digest = hashlib.sha256(output.read_bytes()).hexdigest()
    return Run(seconds, kilobytes / 1024, digest, (command, repo, env))


def hyperfine(command, repo, env, runs, prepare):
    with tempfile.NamedTemporaryFile("r") as report:
        options = ["-N", "--style=none", f"--runs={runs}", f"--export-json={report.name}"]
        options.append(f"--warmup={min(3, runs // 4)}")
        if prepare:
            options.append(f"--prepare={shell_words(prepare)}")
        done = subprocess.run(
            ["hyperfine", *options, shell_words(command)],
            cwd=repo, env=env, capture_output=True, text=True,
        )
        if done.returncode:
            raise Wrong(f"hyperfine: {done.stderr.strip()}")
        return json.load(report)["results"][0]["times"]


def refine(*runs, prepare=None):
    """Gives each quick Run its median time."""
    quick = [(run, []) for run in runs if run.seconds < SLOW_SECONDS]
    deadline = time.monotonic() + ENOUGH_SECONDS
    for done in range(MOST_ROUNDS):
        if done >= FEWEST_ROUNDS and time.monotonic() > deadline:
            break
        for run, times in quick:
            count = max(1, min(2 if prepare else 200, int(ROUND_SECONDS / run.seconds)))
            times += hyperfine(*run.call, count, prepare)
    for run, times in quick:
        run.seconds = statistics.median(times)
