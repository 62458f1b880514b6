"""A company's repository: 60,000 files in 400 packages, and a history of squashed commits.

Each commit changes a few files of one package, and every tenth the shared lock file too. Of 30
branches of any age, those named done/* were squashed into main and those named open/* never were.
"""

from __future__ import annotations

import random
import subprocess
from collections.abc import Iterable, Iterator
from itertools import accumulate, chain
from pathlib import Path

from gitenv import ENV, GIT
from histories import SEED

BRANCHES = 30
LINES = 12

# For each path, the version of each line that has been edited.
Files = dict[str, dict[int, int]]


def commit(branch: str, at: int, files: Files, start: int | None = None) -> Iterator[str]:
    """A commit for `git fast-import`. `at` and `start` count the commits of main."""
    message = f"Change {at}"
    yield f"commit refs/heads/{branch}\n"
    if branch == "main":
        yield f"mark :{at + 1}\n"
    yield f"committer Dev{at % 300} <dev{at % 300}@example.com> {1_750_000_000 + at * 150} +0000\n"
    yield f"data {len(message)}\n{message}\n"
    if start is not None:
        yield f"from :{start + 1}\n"
    for path, lines in files.items():
        text = "".join(f"{path}, line {n}, version {lines.get(n, 0)}\n" for n in range(LINES))
        yield f"M 644 inline {path}\ndata {len(text)}\n{text}\n"


def history(commits: int) -> Iterator[str]:
    rng = random.Random(SEED)
    packages = [
        [f"{('services', 'libs')[p % 2]}/pkg{p}/src/part{f % 10}/file{f}.txt" for f in range(150)]
        for p in range(400)
    ]
    popularity = list(accumulate(1 / (rank + 10) for rank in range(len(packages))))
    main: Files = {path: {} for path in chain(["lock.txt"], *packages)}

    def edit(paths: Iterable[str], version: int) -> Files:
        return {path: main[path] | {rng.randrange(LINES): version} for path in paths}

    def some_files() -> list[str]:
        return rng.sample(rng.choices(packages, cum_weights=popularity)[0], rng.randint(1, 5))

    yield from commit("main", 0, main)
    forks = {at: number for number, at in enumerate(rng.sample(range(1, commits), BRANCHES))}
    for at in range(1, commits):
        edits = edit(some_files() + ["lock.txt"] * (at % 10 == 0), at)
        if at in forks:
            is_done = forks[at] % 2 == 0
            name = f"{'done' if is_done else 'open'}/{forks[at]}"
            work = edits if is_done else edit(some_files(), -at)
            yield from commit(name, at - 1, edit(work, -1), start=at - 1)
            yield from commit(name, at - 1, work)
        yield from commit("main", at, edits)
        main.update(edits)


def write(repo: Path, commits: int) -> None:
    command = [str(GIT), "-C", str(repo), "fast-import", "--quiet"]
    with subprocess.Popen(command, env=ENV, stdin=subprocess.PIPE, text=True) as importer:
        assert importer.stdin
        importer.stdin.writelines(history(commits))
    if importer.returncode:
        raise subprocess.CalledProcessError(importer.returncode, command)
