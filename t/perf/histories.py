"""Seeded histories, written through `git fast-import`."""

import random
import subprocess

from gitenv import ENV, GIT

SEED = 1
WORDS = "parser cache index lock walk config remote pager merge sort trace pack".split()


class Importer:
    """Writes commits, which it names by number, into a repository."""

    def __init__(self, repo):
        self.marks = repo / ".git" / "marks"
        command = [GIT, "-C", repo, "fast-import", "--quiet", f"--export-marks={self.marks}"]
        self.process = subprocess.Popen(command, env=ENV, stdin=subprocess.PIPE, text=True)
        self.count = 0

    def commit(self, parents, minute, files=None):
        self.count += 1
        n = self.count
        message = f"{WORDS[n % 12]}: rework the {WORDS[n // 12 % 12]} step ({n})\n"
        text = (
            f"commit refs/import\nmark :{n}\n"
            f"committer Author {n % 50} <a{n % 50}@example.com> {1500000000 + 60 * minute} +0000\n"
            f"data {len(message)}\n{message}"
        )
        for keyword, parent in zip(("from", "merge"), parents):
            text += f"{keyword} :{parent}\n"
        for path, lines in (files or {}).items():
            content = "".join(lines)
            text += f"M 644 inline {path}\ndata {len(content)}\n{content}"
        self.process.stdin.write(text + "\n")
        return n

    def finish(self, refs):
        """Turns {ref: commit number} into {ref: object id}."""
        self.process.stdin.close()
        if self.process.wait():
            raise subprocess.CalledProcessError(self.process.returncode, self.process.args)
        wanted = {f":{number}" for number in refs.values()}
        with self.marks.open() as lines:
            ids = {mark: oid for mark, oid in map(str.split, lines) if mark in wanted}
        self.marks.unlink()
        (self.marks.parent / "refs" / "import").unlink()
        return {ref: ids[f":{number}"] for ref, number in refs.items()}


def branch_name(i):
    return f"{WORDS[i % 12]}/topic-{i:06}"


def is_merged(i):
    """Whether local branch `i` of `forest` has no commits of its own."""
    return i % 4 == 0


def forest(repo, commits, local, remote, fork_window=None):
    """A mainline, every fifth commit a merge, and branches with 0 to 3 commits.

    Branches fork among the newest `fork_window` commits (by default a quarter).
    A local branch and the remote-tracking one of its name fork at the same place.
    """
    rng = random.Random(SEED)
    importer = Importer(repo)
    mainline = []
    for i in range(commits):
        parents = mainline[-1:]
        if i % 5 == 4:
            parents.append(importer.commit([mainline[-rng.randint(2, 4)]], 2 * i - 1))
        mainline.append(importer.commit(parents, 2 * i))

    def grow(fork, length):
        tip, minute = mainline[fork], 2 * fork
        for _ in range(length):
            minute += rng.randint(1, 100)
            tip = importer.commit([tip], minute)
        return tip

    refs = {
        "refs/heads/main": mainline[-1],
        "refs/remotes/origin/main": mainline[-1],
        "refs/tags/old": mainline[commits // 2],
        "refs/tags/recent": mainline[commits * 9 // 10],
    }
    for i in range(remote):
        fork = rng.randrange(commits - (fork_window or commits // 4), commits)
        refs[f"refs/remotes/origin/{branch_name(i)}"] = grow(fork, rng.randint(0, 3))
        if i < local:
            refs[f"refs/heads/{branch_name(i)}"] = grow(fork, i % 4)
    return importer.finish(refs)


FATES = ("squashed", "rebased", "merged", "open", "extended")
TOPICS = [f"topic/{i:02}-{FATES[i % 5]}" for i in range(30)]
LANDED_TOPICS = [name for name in TOPICS if name.endswith(FATES[:3])]


def project(repo, commits=10_000):
    """Real edits to 400 files, and TOPICS forked within the last 2,000 commits.

    The mainline edits the first 100 lines of a file and each topic a line of its
    own further down, so topics share files with the mainline without conflicts.
    An "extended" topic was squashed and then got one more commit.
    """
    rng = random.Random(SEED)
    importer = Importer(repo)
    paths = [f"{WORDS[i % 12]}/{WORDS[i // 12 % 12]}/file{i}.c" for i in range(400)]
    tree = {path: [f"int {path}_{n} = 0;\n" for n in range(230)] for path in paths}

    def edited(files, edits):
        changed = {path: list(files[path]) for path, _, _ in edits}
        for path, line, text in edits:
            changed[path][line] = text
        files.update(changed)
        return changed

    def commit(parents, files, edits):
        return importer.commit(parents, importer.count, edited(files, edits))

    forks = rng.sample(range(commits - 1900, commits - 100), len(TOPICS))
    forks = {step: number for number, step in enumerate(forks)}
    landings, refs = {}, {}
    tip = importer.commit([], 0, tree)
    for step in range(commits):
        touched = rng.sample(paths, rng.randint(1, 3))
        tip = commit([tip], tree, [(p, rng.randrange(100), f"step({step});\n") for p in touched])
        if step in forks:
            number = forks[step]
            name, line = TOPICS[number], 105 + 4 * number
            *edits, extra = [(p, line, f"work({number});\n") for p in rng.sample(paths, 4)]
            head, files = tip, dict(tree)
            for edit in edits + [extra] * name.endswith("extended"):
                head = commit([head], files, [edit])
            refs[f"refs/heads/{name}"] = head
            landings.setdefault(rng.randrange(step + 1, commits), []).append((name, head, edits))
        for name, head, edits in landings.pop(step, []):
            if name.endswith("merged"):
                tip = commit([tip, head], tree, edits)
            elif name.endswith("rebased"):
                for edit in edits:
                    tip = commit([tip], tree, [edit])
            elif not name.endswith("open"):
                tip = commit([tip], tree, edits)
    refs["refs/heads/main"] = tip
    return importer.finish(refs)


def changelog(repo, commits):
    """Every commit edits one large file, and every third is the squash of a branch.

    Every other squash differs from its branch by a line, so only half of them have landed.
    """
    rng = random.Random(SEED)
    importer = Importer(repo)
    lines = [f"- {WORDS[n % 12]}: an entry that has been here for long ({n})\n" for n in range(1000)]
    tip, refs = importer.commit([], 0, {"CHANGES": lines}), {}
    for step in range(commits):
        at, entry = rng.randrange(len(lines)), f"- {WORDS[step % 12]}: the work of step {step}\n"
        if step % 3 == 0:
            draft = lines[:at] + [entry if step % 2 else f"- a draft of {step}\n"] + lines[at + 1 :]
            refs[f"refs/heads/{branch_name(step)}"] = importer.commit([tip], step, {"CHANGES": draft})
        lines[at] = entry
        tip = importer.commit([tip], step + 1, {"CHANGES": lines})
    refs["refs/heads/main"] = tip
    return importer.finish(refs)
