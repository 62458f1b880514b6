"""The benchmark's repositories, built on first use and kept in the user's cache."""

import hashlib
import os
import shutil
import subprocess
import sys
from functools import partial

import histories
import monorepo
import pulls
from gitenv import CACHE, Unavailable, git
from histories import branch_name

# Raise this whenever a repository would come out differently.
VERSION = 1
ROOT = CACHE / f"v{VERSION}-seed{histories.SEED}"


def init(repo):
    git(repo, "init", "-q", "--template=", "--initial-branch=main", "--object-format=sha1")
    if (repo / ".git/reftable").exists():
        git(repo, "refs", "migrate", "--ref-format=files")


def pack_refs(repo, refs):
    # Written directly: going through half a million loose files takes minutes.
    with open(repo / ".git/packed-refs", "w") as out:
        out.write("# pack-refs with: peeled fully-peeled sorted \n")
        out.writelines(f"{oid} {ref}\n" for ref, oid in sorted(refs.items()))


def track(repo, local, upstream):
    with open(repo / ".git/config", "a") as out:
        out.write('[remote "origin"]\n\turl = https://example.com/repo.git\n')
        out.write("\tfetch = +refs/heads/*:refs/remotes/origin/*\n")
        for name in ["main", *map(branch_name, range(local))]:
            out.write(f'[branch "{name}"]\n\tremote = origin\n')
            out.write(f"\tmerge = refs/heads/{upstream or name}\n")


def forest(repo, graph, **shape):
    init(repo)
    pack_refs(repo, histories.forest(repo, **shape))
    track(repo, shape["local"], "main")
    if graph:
        git(repo, "commit-graph", "write", "--reachable", "--no-progress")


def link_objects(source, repo):
    shutil.copytree(
        source / ".git/objects", repo / ".git/objects", copy_function=os.link, dirs_exist_ok=True
    )


def copy(source, repo):
    shutil.copytree(source / ".git", repo / ".git", ignore=shutil.ignore_patterns("objects"))
    link_objects(source, repo)


def without_graph(repo):
    copy(path("large"), repo)
    (repo / ".git/objects/info/commit-graph").unlink()


def reftable(repo):
    copy(path("large"), repo)
    try:
        git(repo, "refs", "migrate", "--ref-format=reftable")
    except subprocess.CalledProcessError:
        raise Unavailable("this git cannot migrate to reftable") from None


def own_upstreams(repo):
    init(repo)
    link_objects(path("large"), repo)
    shutil.copy(path("large") / ".git/packed-refs", repo / ".git")
    track(repo, 2000, None)


def loose_refs(repo):
    init(repo)
    link_objects(path("large"), repo)
    tips = git(path("large"), "rev-parse", "main", "--remotes").split()
    for name, oid in zip(["main", *map(branch_name, range(9999))], tips):
        file = repo / ".git/refs/heads" / name
        file.parent.mkdir(exist_ok=True)
        file.write_text(oid + "\n")


def worktrees(repo):
    copy(path("small"), repo)
    for i in range(50):
        git(repo, "worktree", "add", "-q", "-b", f"work/{i}", f"trees/{i}", f"main~{i}")


def project(repo):
    init(repo)
    pack_refs(repo, histories.project(repo))
    git(repo, "repack", "-adfq")


def changelog(repo, **shape):
    init(repo)
    pack_refs(repo, histories.changelog(repo, **shape))
    git(repo, "repack", "-adfq")


def write_filters(repo):
    git(repo, "commit-graph", "write", "--reachable", "--changed-paths", "--no-progress")


def company(repo, commits):
    init(repo)
    monorepo.write(repo, commits)
    git(repo, "repack", "-adfq")
    write_filters(repo)


def real(repo, variable, choose=None, graph=False, filters=False):
    init(repo)
    pack_refs(repo, pulls.refs(repo, variable, choose))
    git(repo, "symbolic-ref", "HEAD", "refs/heads/master")
    if graph:
        git(repo, "commit-graph", "write", "--reachable", "--no-progress")
    if filters:
        write_filters(repo)


BUILDERS = {
    "small": partial(forest, graph=False, commits=2500, local=20, remote=100),
    "large": partial(forest, graph=True, commits=200_000, local=2000, remote=50_000),
    "large-reftable": reftable,
    "large-no-graph": without_graph,
    "own-upstreams": own_upstreams,
    "loose-refs": loose_refs,
    "worktrees": worktrees,
    # Branches near the tip: git never reads most of this history, so neither may we.
    "deep": partial(forest, graph=False, commits=200_000, local=20, remote=100, fork_window=600),
    "branches-x10": partial(forest, graph=True, commits=200_000, local=20_000, remote=500_000),
    "commits-x10": partial(forest, graph=True, commits=2_000_000, local=2000, remote=50_000),
    "project": project,
    "changelog": partial(changelog, commits=300),
    "changelog-x10": partial(changelog, commits=3000),
    "monorepo": partial(company, commits=100_000),
    "monorepo-20k": partial(company, commits=20_000),
    "monorepo-200k": partial(company, commits=200_000),
    "git.git": partial(real, variable="GIT_SRC"),
    "git.git-30": partial(real, variable="GIT_SRC", choose=pulls.thirty, graph=True),
    "git.git-30-no-graph": partial(real, variable="GIT_SRC", choose=pulls.thirty),
    "git.git-30-filters": partial(real, variable="GIT_SRC", choose=pulls.thirty, filters=True),
    "vite": partial(real, variable="VITE_SRC"),
    "vite-30": partial(real, variable="VITE_SRC", choose=pulls.thirty),
    "mypy-behind": partial(real, variable="MYPY_SRC", choose=pulls.behind),
}


def stamp(name):
    """What a cached repository was made from, beyond VERSION and the seed."""
    variable = getattr(BUILDERS[name], "keywords", {}).get("variable")
    source = repr(pulls.source(variable)) if variable else name
    return hashlib.sha256(source.encode()).hexdigest()


def path(name):
    repo, done = ROOT / name, ROOT / f"{name}.done"
    wanted = stamp(name)
    if not (repo.is_dir() and done.exists() and done.read_text() == wanted):
        print(f"generating {repo}", file=sys.stderr)
        done.unlink(missing_ok=True)
        shutil.rmtree(repo, ignore_errors=True)
        repo.mkdir(parents=True)
        BUILDERS[name](repo)
        done.write_text(wanted)
    return repo


def writable(name, repo):
    """Makes `repo` a copy of `name`; returns a command that undoes any writes to it."""
    shutil.rmtree(repo, ignore_errors=True)
    copy(path(name), repo)
    script = (
        'cd "$1/.git" && rm -rf branch2 logs refs packed-refs config &&'
        ' cp -R "$2/.git/refs" "$2/.git/packed-refs" "$2/.git/config" .'
    )
    return ["sh", "-c", script, "restore", repo, path(name)]
