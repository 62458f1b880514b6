"""The kinds of row. Each checks the answer first, then times it.

`measure` returns a row's cells, and the figures that floors.py judges.
"""

import hashlib
import json
import os
import random
import re
import statistics
import subprocess

import monorepo
import repos
from floors import Figure
from gitenv import ENV, GIT, Unavailable, git
from histories import LANDED_TOPICS, SEED, branch_name
from measure import SLOW_SECONDS, Run, Wrong, refine, run_once

# Below this, peak memory meets its goal whatever it is compared with.
FREE_MEGABYTES = 32


class Bench:
    """The executable under test, a scratch directory, and git's slow results."""

    def __init__(self, binary, static, scratch, reuse_git):
        self.binary, self.static, self.scratch, self.reuse_git = binary, static, scratch, reuse_git
        self.output = scratch / "output"
        self.git_version = git(scratch, "version").strip()
        self.fresh = set()

    def run(self, repo, args):
        return run_once([self.binary, *args], repos.path(repo), self.output)

    def gits(self, row, measure):
        """Git's Run for `row`, from `measure`. A slow one is kept, and is not repeated."""
        key = repr((str(GIT), self.git_version, row.name, row.args, repos.stamp(row.repo)))
        file = repos.ROOT / "slow-git" / hashlib.sha256(key.encode()).hexdigest()
        if file in self.fresh or self.reuse_git and file.exists():
            return Run(*json.loads(file.read_text()))
        run = measure()
        if run.seconds >= SLOW_SECONDS:
            file.parent.mkdir(exist_ok=True)
            file.write_text(json.dumps([run.seconds, run.megabytes, run.digest]))
            self.fresh.add(file)
        return run


def duration(seconds):
    value, unit = (seconds, "s") if abs(seconds) >= 1 else (seconds * 1000, "ms")
    return f"{value:,.{2 if value < 10 else 1 if value < 100 else 0}f} {unit}"


def size(run):
    return f"{run.megabytes:,.{1 if run.megabytes < 20 else 0}f} MB"


def race(theirs, ours, goal, megabytes=None):
    """The cells and figures for being `goal` times as fast, within `megabytes`."""
    ratio = theirs.seconds / ours.seconds
    cells = [duration(theirs.seconds), duration(ours.seconds), f"{ratio:,.2f}"]
    memory = [Figure(ours.megabytes, megabytes, "MB")] if megabytes else []
    return cells + [size(theirs), size(ours)], [Figure(ratio, goal, rises=True), *memory]


def verdicts(output):
    """For each branch in an overview or a tree, its counts and its state.

    Guesses and advice are left out, as they get better from release to release.
    """
    header, *lines = output.read_text(errors="replace").partition("\n\n")[0].splitlines() or [""]
    columns = re.search(r"(AGE).*(STATE) +(SUBJECT)", header)
    if not columns:
        raise Wrong("the output is not a table of branches")
    age, state, subject = map(columns.start, (1, 2, 3))
    return sorted(
        (
            line[:age].split()[-1],
            re.findall(r"[-+]\d+", line[age:state]),
            re.sub(r"likely|parent \w+", "", line[state:subject]).strip(", "),
        )
        for line in lines
    )


def counts(output):
    """The branches of a real project, and in the overview their counts."""
    lines = output.read_text(errors="replace").splitlines()
    return [re.findall(r"(?<!\S)[-+]\d+(?!\S)|pr/\d+", line)[:3] for line in lines]


class Row:
    def __init__(self, repo, args, label=None):
        self.repo, self.args, self.needs = repo, args, [repo]
        label = label or " ".join(args)
        self.name = f"{repo} {label}".strip()
        self.heading = [repo, f"`{label}`" if label else "none"]


class Versus(Row):
    """At least `goal` times faster than `git branch`, in no more memory."""

    COLUMNS = ["repository", "arguments", "git", "ours", "ratio", "git peak", "our peak"]

    def __init__(self, repo, args, goal, writes=False, label=None):
        super().__init__(repo, args, label)
        self.goal, self.writes = goal, writes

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
            return run

        ours = checked([self.executable(bench), *self.args])
        theirs = bench.gits(self, lambda: checked([GIT, "branch", *self.args]))
        if ours.digest != theirs.digest:
            raise Wrong(f"{'output, refs or config' if restore else 'output'} differs from git's")
        refine(ours, theirs, prepare=restore)
        return race(theirs, ours, self.goal, max(theirs.megabytes, FREE_MEGABYTES))


class Static(Versus):
    """The same for the static executable."""

    def __init__(self, repo, args, goal):
        super().__init__(repo, args, goal)
        self.name += " static"

    def executable(self, bench):
        if not (bench.static and bench.static.is_file()):
            raise Unavailable("run `make static` first")
        return bench.static.absolute()


class Since(Row):
    """At least `goal` times faster than an earlier release, in at most `megabytes`."""

    COLUMNS = ["repository", "arguments", "then", "now", "ratio", "peak then", "peak now"]
    # The variable that names its executable, and the part of its answer that must not change.
    RELEASES = {"0.1.0": ("FIRST_RELEASE", counts), "0.2.0": ("SECOND_RELEASE", verdicts)}

    def __init__(self, release, repo, args, goal, megabytes=None):
        super().__init__(repo, args)
        self.name += f" since {release}"
        self.release, self.goal, self.megabytes = release, goal, megabytes

    def measure(self, bench):
        variable, answer = self.RELEASES[self.release]
        if not os.environ.get(variable):
            raise Unavailable(f"{variable} is unset")
        binary = os.path.abspath(os.environ[variable])
        theirs = run_once([binary, *self.args], repos.path(self.repo), bench.output)
        expected = answer(bench.output)
        ours = bench.run(self.repo, self.args)
        if answer(bench.output) != expected:
            raise Wrong(f"the {answer.__name__} differ from those of {self.release}")
        refine(theirs, ours)
        return race(theirs, ours, self.goal, self.megabytes)


class Scaling(Row):
    """Time and memory grow at most `goal` times from the repository `base`."""

    COLUMNS = ["repository", "arguments", "once", "ten times", "growth"]
    COLUMNS += ["its peak", "ten times peak"]

    def __init__(self, repo, args, base="large", goal=15):
        super().__init__(repo, args)
        self.base, self.goal, self.needs = base, goal, [base, repo]

    def check(self, bench, ours):
        repo, command = repos.path(self.repo), [GIT, "branch", *self.args]
        if self.args != ["-vv"]:
            theirs = bench.gits(self, lambda: run_once(command, repo, bench.output))
            return ours.digest == theirs.digest
        # Git would take many minutes over all branches, so it answers for a sample.
        # Branch 0 has the longest kind of name, which sets the column's width.
        sample = [branch_name(i) for i in [0, *random.Random(SEED).sample(range(2000), 11)]]
        expected = git(repo, "branch", "-vv", "--list", *sample).splitlines()
        lines = bench.output.read_text(errors="replace").splitlines()
        complete = len(lines) == len(git(repo, "branch").splitlines())
        return complete and set(expected) <= set(lines)

    def measure(self, bench):
        base, grown = bench.run(self.base, self.args), bench.run(self.repo, self.args)
        if not self.check(bench, grown):
            raise Wrong("the output is not the expected one")
        refine(base, grown)
        time, memory = grown.seconds / base.seconds, grown.megabytes / base.megabytes
        cells = [duration(base.seconds), duration(grown.seconds), f"{time:.1f}"]
        figures = [Figure(time, self.goal), Figure(memory, self.goal, "in memory")]
        return cells + [size(base), size(grown)], figures


class LandedScaling(Scaling):
    """The same for branches and commits that all edit one large file."""

    def __init__(self):
        super().__init__("changelog-x10", ["--landed=main"], "changelog")

    def check(self, bench, ours):
        expected = [branch_name(step) for step in range(3, 3000, 6)]
        return sorted(bench.output.read_text().split()) == sorted([*expected, "*", "main"])


class MonorepoScaling(Scaling):
    """The same for the overview of a monorepo, where just the branches done/* have landed."""

    def __init__(self):
        super().__init__("monorepo-200k", ["--overview"], "monorepo-20k", 12)

    def check(self, bench, ours):
        landed = {name for name, _, state in verdicts(bench.output) if state and name != "main"}
        return landed == {f"done/{number}" for number in range(0, monorepo.BRANCHES, 2)}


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
        return Run(seconds, max(run.megabytes for run in runs))

    def measure(self, bench):
        repo, ours = repos.path(self.repo), bench.run(self.repo, self.args)
        # Git has no such option, so only this much of the answer can be checked.
        landed = set(bench.output.read_text(errors="replace").splitlines())
        if not landed.issuperset(git(repo, "branch", "--merged=master").splitlines()):
            raise Wrong("a merged branch is not listed as landed")
        refine(ours)
        cells, figures = race(bench.gits(self, lambda: self.cherry(bench, repo)), ours, 100, 1024)
        cells[0] += f" (`git cherry`, from {self.SAMPLE} branches)"
        return cells, figures


class LandedTopics(Row):
    """30 recent branches in under a second, with the verdicts they were built to have."""

    def __init__(self):
        super().__init__("project", ["--landed=main", "--list", "topic/*"])

    def measure(self, bench):
        ours = bench.run(self.repo, self.args)
        if bench.output.read_bytes() != "".join(f"  {name}\n" for name in LANDED_TOPICS).encode():
            raise Wrong("not the branches that landed")
        refine(ours)
        cells = ["", duration(ours.seconds), "", "", size(ours)]
        return cells, [Figure(ours.seconds * 1000, 1000, "ms")]


class Overhead:
    """What git's dispatch to a plugin, or the shim, adds to running a command directly.

    A command that the shim hands on to git may take 1.25 process starts longer. The others
    have no goal, and their floor is on the ratio, since what is added can be less than nothing.
    """

    COLUMNS = ["command", "direct", "this way", "added", "ratio"]
    repo, needs = "small", ["small"]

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
        refine(*runs)
        added, ratio = indirect.seconds - direct.seconds, indirect.seconds / direct.seconds
        cells = [*map(duration, (direct.seconds, indirect.seconds, added)), f"{ratio:.2f}"]
        if served:
            return cells, [Figure(ratio, None)]
        cells[2] += f" ({added / start.seconds:.2f} × `git version`)"
        return cells, [Figure(added / start.seconds, 1.25, "× `git version`")]
