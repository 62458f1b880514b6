"""The kinds of row. Each checks the answer first, then times it.

`measure` returns a row's cells and whether its target holds (None: no target).
"""

import hashlib
import json
import os
import random
import re
import statistics
import subprocess
from dataclasses import asdict

import repos
from gitenv import ENV, GIT, Unavailable, git
from histories import LANDED_TOPICS, SEED, branch_name
from measure import Run, Wrong, refine, run_once

# Below this, peak memory holds whatever it is compared with.
FREE_MEGABYTES = 32


class Bench:
    """The executable under test, a scratch directory, and git's earlier results."""

    def __init__(self, binary, static, scratch, reuse_git):
        self.binary, self.static, self.scratch, self.reuse_git = binary, static, scratch, reuse_git
        self.output = scratch / "output"
        self.git_version = git(scratch, "version").strip()

    def _file(self, row):
        key = repr((str(GIT), self.git_version, row.name, row.args, repos.stamp(row.repo)))
        return repos.ROOT / "git-times" / hashlib.sha256(key.encode()).hexdigest()

    def recall(self, row):
        file = self._file(row)
        return Run(**json.loads(file.read_text())) if self.reuse_git and file.exists() else None

    def remember(self, row, run):
        self._file(row).parent.mkdir(exist_ok=True)
        self._file(row).write_text(json.dumps(asdict(run)))


def duration(seconds):
    value, unit = (seconds, "s") if abs(seconds) >= 1 else (seconds * 1000, "ms")
    return f"{value:,.{2 if value < 10 else 1 if value < 100 else 0}f} {unit}"


def size(run):
    return f"{run.megabytes:,.0f} MB"


class Row:
    def __init__(self, repo, args, label=None):
        self.repo, self.args = repo, args
        label = label or " ".join(args)
        self.name = f"{repo} {label}".strip()
        self.heading = [repo, f"`{label}`" if label else "none"]


class Versus(Row):
    """At least `target` times faster than `git branch`, in no more memory."""

    COLUMNS = ["repository", "arguments", "git", "ours", "ratio", "target", "git peak", "our peak"]

    def __init__(self, repo, args, target, writes=False, label=None):
        super().__init__(repo, args, label)
        self.target, self.writes = target, writes

    def executable(self, bench):
        return bench.binary

    def measure(self, bench):
        repo, restore = repos.path(self.repo), None
        if self.writes:
            repo = bench.scratch / "writable"
            restore = repos.writable(self.repo, repo)

        def checked(command):
            if restore:
                subprocess.run(restore, check=True)
            run = run_once(command, repo, bench.output)
            if restore:
                state = git(repo, "for-each-ref").encode() + (repo / ".git/config").read_bytes()
                run.digest += hashlib.sha256(state).hexdigest()
            timed.append((command, run))
            return run

        timed = []
        ours = checked([self.executable(bench), *self.args])
        theirs = bench.recall(self) or checked([GIT, "branch", *self.args])
        same = ours.digest == theirs.digest
        # Git's result is kept either way: the run that checks a fix can reuse it.
        refine(timed if same else timed[1:], repo, restore)
        bench.remember(self, theirs)
        if not same:
            raise Wrong(f"{'output, refs or config' if restore else 'output'} differs from git's")
        ratio = theirs.seconds / ours.seconds
        cells = [duration(theirs.seconds), duration(ours.seconds), f"{ratio:,.2f}"]
        cells += [f"{round(self.target, 3):,g}", size(theirs), size(ours)]
        lean = ours.megabytes <= max(theirs.megabytes, FREE_MEGABYTES)
        return cells, ratio >= self.target and lean


class Static(Versus):
    """The same for the static executable."""

    def __init__(self, repo, args, target):
        super().__init__(repo, args, target)
        self.name += " static"

    def executable(self, bench):
        if not (bench.static and bench.static.is_file()):
            raise Unavailable("run `make static` first")
        return bench.static.absolute()


class SinceFirstRelease(Row):
    """At least `target` times faster than 0.1.0, in at most `megabytes`."""

    COLUMNS = ["repository", "arguments", "0.1.0", "ours", "ratio", "target", "its peak", "our peak"]

    def __init__(self, repo, args, target, megabytes=None):
        super().__init__(repo, args)
        self.target, self.megabytes = target, megabytes

    def answer(self, bench):
        """What must not change: the branches, and in the overview their counts."""
        lines = bench.output.read_text(errors="replace").splitlines()
        return [re.findall(r"(?<!\S)[-+]\d+(?!\S)|pr/\d+", line)[:3] for line in lines]

    def measure(self, bench):
        if not os.environ.get("FIRST_RELEASE"):
            raise Unavailable("FIRST_RELEASE is unset")
        repo, timed, answers = repos.path(self.repo), [], []
        for binary in os.path.abspath(os.environ["FIRST_RELEASE"]), bench.binary:
            command = [binary, *self.args]
            timed.append((command, run_once(command, repo, bench.output)))
            answers.append(self.answer(bench))
        if answers[0] != answers[1]:
            raise Wrong("more than the verdicts differs from 0.1.0's output")
        refine(timed, repo)
        (_, theirs), (_, ours) = timed
        ratio = theirs.seconds / ours.seconds
        target = f"{round(self.target, 3):,g}" + (f", {self.megabytes} MB" if self.megabytes else "")
        cells = [duration(theirs.seconds), duration(ours.seconds), f"{ratio:,.2f}", target]
        lean = ours.megabytes <= (self.megabytes or ours.megabytes)
        return cells + [size(theirs), size(ours)], ratio >= self.target and lean


class Scaling(Row):
    """Time and memory grow about linearly from the large repository."""

    COLUMNS = ["repository", "arguments", "once", "ten times", "growth", "limit"]
    COLUMNS += ["its peak", "ten times peak"]
    LIMIT = 15
    BASE = "large"

    def check(self, bench, repo, ours):
        if self.args != ["-vv"]:
            theirs = bench.recall(self) or run_once([GIT, "branch", *self.args], repo, bench.output)
            bench.remember(self, theirs)
            return ours.digest == theirs.digest
        # Git would take many minutes over all branches, so it answers for a sample.
        # Branch 0 has the longest kind of name, which sets the column's width.
        sample = [branch_name(i) for i in [0, *random.Random(SEED).sample(range(2000), 11)]]
        expected = git(repo, "branch", "-vv", "--list", *sample).splitlines()
        lines = bench.output.read_text(errors="replace").splitlines()
        complete = len(lines) == len(git(repo, "branch").splitlines())
        return complete and set(expected) <= set(lines)

    def measure(self, bench):
        command, repo, large = [bench.binary, *self.args], repos.path(self.repo), repos.path(self.BASE)
        base = run_once(command, large, bench.output)
        grown = run_once(command, repo, bench.output)
        if not self.check(bench, repo, grown):
            raise Wrong("the output is not the expected one")
        refine([(command, base)], large)
        refine([(command, grown)], repo)
        growth = grown.seconds / base.seconds
        cells = [duration(base.seconds), duration(grown.seconds), f"{growth:.1f}", str(self.LIMIT)]
        holds = max(growth, grown.megabytes / base.megabytes) <= self.LIMIT
        return cells + [size(base), size(grown)], holds


class LandedScaling(Scaling):
    """The same for branches and commits that all edit one large file."""

    BASE = "changelog"

    def __init__(self):
        super().__init__("changelog-x10", ["--landed=main"])

    def check(self, bench, repo, ours):
        expected = [branch_name(step) for step in range(3, 3000, 6)]
        return sorted(bench.output.read_text().split()) == sorted([*expected, "*", "main"])


class LandedInGitGit(Row):
    """100 times faster than a `git cherry` for each unmerged branch, in under 1 GB."""

    SAMPLE = 10

    def __init__(self):
        super().__init__("git.git", ["--landed=master"])

    def cherry(self, bench, repo):
        """The cost of `git cherry` over all unmerged branches, from a sample."""
        names = git(repo, "branch", "--format=%(refname)", "--no-merged=master").split()
        runs = []
        for name in random.Random(SEED).sample(names, len(names)):
            try:
                runs.append(run_once([GIT, "cherry", "master", name], repo, bench.output))
            except Wrong:
                continue  # A partial clone lacks a blob that it needs.
            if len(runs) == self.SAMPLE:
                break
        if not runs:
            raise Unavailable("git cherry works on no branch of GIT_SRC")
        seconds = statistics.mean(run.seconds for run in runs) * len(names)
        return Run(seconds, max(run.megabytes for run in runs), "")

    def measure(self, bench):
        repo, command = repos.path(self.repo), [bench.binary, *self.args]
        ours = run_once(command, repo, bench.output)
        # Git has no such option, so only this much of the answer can be checked.
        landed = set(bench.output.read_text(errors="replace").splitlines())
        if not landed.issuperset(git(repo, "branch", "--merged=master").splitlines()):
            raise Wrong("a merged branch is not listed as landed")
        refine([(command, ours)], repo)
        theirs = bench.recall(self) or self.cherry(bench, repo)
        bench.remember(self, theirs)
        ratio = theirs.seconds / ours.seconds
        cells = [f"{duration(theirs.seconds)} (`git cherry`, from {self.SAMPLE} branches)"]
        cells += [duration(ours.seconds), f"{ratio:,.2f}", "100, under 1 GB", size(theirs)]
        return cells + [size(ours)], ratio >= 100 and ours.megabytes < 1024


class LandedTopics(Row):
    """30 recent branches in under a second, with the verdicts they were built to have."""

    def __init__(self):
        super().__init__("project", ["--landed=main", "--list", "topic/*"])

    def measure(self, bench):
        repo, command = repos.path(self.repo), [bench.binary, *self.args]
        ours = run_once(command, repo, bench.output)
        if bench.output.read_bytes() != "".join(f"  {name}\n" for name in LANDED_TOPICS).encode():
            raise Wrong("not the branches that landed")
        refine([(command, ours)], repo)
        return ["", duration(ours.seconds), "", "under 1 s", "", size(ours)], ours.seconds < 1


class Overhead:
    """What git's dispatch to a plugin, or the shim, adds to running a command directly."""

    COLUMNS = ["command", "direct", "this way", "added", "limit"]
    repo = "small"

    def __init__(self, label, way, args):
        self.name, self.heading = f"overhead {label}", [label]
        self.link = {"plugin": "git-branch2", "shim": "git"}[way]
        self.args = args

    def measure(self, bench):
        repo, links = repos.path(self.repo), bench.scratch / f"bin-{self.link}"
        if not links.exists():
            links.mkdir()
            (links / self.link).symlink_to(bench.binary)
        env = {**ENV, "PATH": f"{links}{os.pathsep}{ENV['PATH']}"}
        served = self.args[0].startswith("branch")
        commands = [
            [bench.binary] if served else [GIT, *self.args],
            [links / "git" if self.link == "git" else GIT, *self.args],
            [GIT, "version"],  # Stands for one process start.
        ]
        direct, indirect, start = runs = [run_once(c, repo, bench.output, env) for c in commands]
        if direct.digest != indirect.digest:
            raise Wrong("output differs from the direct command's")
        refine(list(zip(commands, runs)), repo, env=env)
        added, limit = indirect.seconds - direct.seconds, 1.25 * start.seconds
        cells = [duration(direct.seconds), duration(indirect.seconds), duration(added)]
        if served:
            return cells + [""], None
        return cells + [f"{duration(limit)} (1.25 × `git version`)"], added <= limit
