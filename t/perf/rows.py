"""What is measured, and the goal of each row. The floors are in floors.txt."""

import picker
from histories import branch_name, is_merged
from kinds import LandedInGitGit, LandedScaling, LandedTopics, MonorepoScaling, Overhead
from kinds import Scaling, Since, Static, Versus

LEVEL = 1 / 1.1
BY_DATE = ["-a", "--sort=-committerdate"]
CONTAINS = ["-a", "--contains", "recent"]
MERGED = ["-a", "--merged"]
THOUSAND = [branch_name(i) for i in range(1000)]
MERGED_500 = [branch_name(i) for i in range(2000) if is_merged(i)]

AGAINST_GIT = [
    Versus("small", [], 1),
    Versus("small", ["--show-current"], LEVEL),
    Versus("small", ["-vv"], 3),
    Versus("large", ["-a"], 25),
    Versus("large-reftable", ["-a"], 10),
    Versus("large", ["-r", "-v"], 12),
    Versus("large", BY_DATE, 12),
    Versus("large", CONTAINS, 6),
    Versus("large", MERGED, 6),
    Versus("large", ["--format=%(refname)%(ahead-behind:main)"], 8),
    Versus("large", ["-vv"], 1000),
    Versus("large-no-graph", ["-vv"], 100),
    Versus("large-no-graph", ["--contains", "old"], 10),
    Versus("git.git", ["-a", "--contains", "master~20"], 15),
    Versus("large", ["-D", *THOUSAND], 40, writes=True, label="-D (1,000 branches)"),
]

NO_SLOWER = [
    Versus("own-upstreams", ["-vv"], 1),
    Versus("loose-refs", [], 1),
    Versus("loose-refs", ["-v"], 1),
    Versus("worktrees", [], 1),
    Versus("worktrees", ["-vv"], 1),
    Versus("large", ["-d", *MERGED_500], 1, writes=True, label="-d (500 merged branches)"),
    Versus("large", ["new", "origin/main"], 1, writes=True),
    Versus("large", ["-m", branch_name(1), "renamed"], 1, writes=True),
    Versus("large", ["-D", branch_name(1)], 1, writes=True),
    Versus("deep", [], 1),
    Versus("deep", ["-vv"], 1),
    Versus("deep", ["--contains", "main~300"], 1),
    Versus("deep", ["--merged"], 1),
]

STATIC = [
    Static("small", [], 1.3),
    Static("small", ["--show-current"], 1.3),
    Static("small", ["-vv"], 3),
    Static("large", ["-a"], 25),
    Static("large", ["-r", "-v"], 12),
]

LANDED_AT = ["--format=%(refname) %(landedat:master)"]
REAL_PROJECTS = [
    Since("0.1.0", "git.git-30", ["--overview"], 3, megabytes=150),
    Since("0.1.0", "git.git-30-no-graph", ["--overview"], 2, megabytes=200),
    Since("0.1.0", "vite-30", ["--overview"], 2, megabytes=60),
    Since("0.1.0", "vite", LANDED_AT, 4),
    Since("0.1.0", "mypy-behind", LANDED_AT, 1),
]

WITHOUT_FILTERS = ["small", "deep", "project", "large-no-graph"]
WITHOUT_FILTERS += ["git.git-30", "git.git-30-no-graph", "vite-30"]
VIEWS = [
    Since("0.2.0", "monorepo", ["--overview"], 5, megabytes=60),
    Since("0.2.0", "git.git-30-filters", ["--overview"], 3, megabytes=150),
    # At most 1.3 times as long.
    Since("0.2.0", "large", ["--overview"], 1 / 1.3),
    Since("0.2.0", "large", ["--tree"], 1 / 1.3),
    *(Since("0.2.0", repo, ["--overview"], 1) for repo in WITHOUT_FILTERS),
]

SCALING = [
    Scaling(repo, args)
    for repo in ("branches-x10", "commits-x10")
    for args in (["-a"], BY_DATE, CONTAINS, MERGED, ["-vv"])
] + [LandedScaling(), MonorepoScaling()]

OVERHEAD = [
    Overhead("git branch2", "plugin", ["branch2"]),
    Overhead("git branch, through the shim", "shim", ["branch"]),
    Overhead("git rev-parse HEAD, through the shim", "shim", ["rev-parse", "HEAD"]),
]

TABLES = [
    ("Against git", Versus.COLUMNS, AGAINST_GIT),
    ("Other shapes", Versus.COLUMNS, NO_SLOWER),
    ("Landed branches", Versus.COLUMNS, [LandedInGitGit(), LandedTopics()]),
    ("Real projects, against 0.1.0", Since.COLUMNS, REAL_PROJECTS),
    ("The overview and the tree, against 0.2.0", Since.COLUMNS, VIEWS),
    ("The static executable", Versus.COLUMNS, STATIC),
    ("The picker and the tree", picker.COLUMNS, picker.ROWS),
    ("At ten times the size", Scaling.COLUMNS, SCALING),
    ("What the way in adds", Overhead.COLUMNS, OVERHEAD),
]

# The rows of `--quick`: each kind of work once, and none that keeps git busy for long.
QUICK = {
    "small",
    "small -vv",
    "large -a",
    "large-reftable -a",
    "large -r -v",
    "large -a --sort=-committerdate",
    "large -a --contains recent",
    "large -a --merged",
    "large --format=%(refname)%(ahead-behind:main)",
    "large-no-graph --contains old",
    "large -D (1,000 branches)",
    "own-upstreams -vv",
    "loose-refs -v",
    "worktrees -vv",
    "large new origin/main",
    "deep -vv",
    "project --landed=main --list topic/*",
    "monorepo --overview since 0.2.0",
    "git.git-30-filters --overview since 0.2.0",
    "large --tree since 0.2.0",
    "vite-30 --overview since 0.2.0",
    "large --pick -a (first screen)",
    "changelog-x10 --landed=main",
    "overhead git rev-parse HEAD, through the shim",
}
assert QUICK <= {row.name for _, _, rows in TABLES for row in rows}
