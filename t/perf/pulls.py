"""Repositories whose branches are the pull requests of a real project."""

import os
import random
import re
from functools import lru_cache
from pathlib import Path

from gitenv import Unavailable, git


@lru_cache(maxsize=None)
def source(variable):
    """The object directory, main line and pull-request heads of the clone that `variable` names."""
    if not os.environ.get(variable):
        raise Unavailable(f"{variable} is unset")
    clone = Path(os.environ[variable]).absolute()
    listing = git(clone, "for-each-ref", "--format=%(refname) %(objectname)", "refs/pull/*/head")
    heads = dict(re.findall(r"refs/pull/(\d+)/head (\w+)", listing))
    if not heads:
        raise Unavailable(f"{variable} has no refs/pull/*/head")
    objects = clone / git(clone, "rev-parse", "--git-path", "objects").rstrip("\n")
    return objects, git(clone, "rev-parse", "HEAD").strip(), heads


def thirty(_repo, _main, heads):
    """Thirty of any age."""
    return dict(random.Random(1).sample(sorted(heads.items()), 30))


def behind(repo, main, heads):
    """The squashed ones, each one commit short, as after a suggestion accepted in the browser."""
    subjects = git(repo, "log", "--first-parent", "--no-merges", "--format=%s", main)
    squashed = set(re.findall(r"\(#(\d+)\)$", subjects, re.M))
    own = git(repo, "rev-list", "--parents", *sorted(set(heads.values())), f"^{main}")
    parents = {ids[0]: ids[1:] for ids in map(str.split, own.splitlines())}
    short = {n: parents.get(oid, []) for n, oid in heads.items() if n in squashed}
    return {n: ids[0] for n, ids in short.items() if len(ids) == 1 and ids[0] in parents}


def refs(repo, variable, choose=None):
    """Lends `repo` the project's objects, and gives its refs: `master`, and `pr/N` for each."""
    objects, main, heads = source(variable)
    (repo / ".git/objects/info/alternates").write_text(f"{objects}\n")
    chosen = choose(repo, main, heads) if choose else heads
    branches = {f"refs/heads/pr/{number}": oid for number, oid in chosen.items()}
    return {"refs/heads/master": main, **branches}
