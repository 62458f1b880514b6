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
# Commands take turns for this many rounds, so that a noisy moment hits them all.
ROUNDS = 11
ROUND_SECONDS = 0.1
GNU_TIME = shutil.which("time") if sys.platform == "linux" else None


class Wrong(Exception):
    """A command failed, or gave the wrong answer."""


@dataclass
class Run:
    seconds: float
    megabytes: float
    digest: str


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
    return Run(seconds, kilobytes / 1024, hashlib.sha256(output.read_bytes()).hexdigest())


def hyperfine(command, repo, runs, prepare, env):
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


def refine(timed, repo, prepare=None, env=ENV):
    """Gives each quick Run among the (command, Run) pairs its median time."""
    quick = [(command, run, []) for command, run in timed if run.seconds < SLOW_SECONDS]
    for _ in range(ROUNDS):
        for command, run, times in quick:
            runs = max(1, min(2 if prepare else 200, int(ROUND_SECONDS / run.seconds)))
            times += hyperfine(command, repo, runs, prepare, env)
    for _, run, times in quick:
        run.seconds = statistics.median(times)
