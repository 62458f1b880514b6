"""What is measured, and the target of each row."""

import picker
from histories import branch_name, is_merged
from kinds import LandedInGitGit, LandedScaling, LandedTopics, Overhead, Scaling
from kinds import SinceFirstRelease, Static, Versus

LEVEL = 1 / 1.1
BY_DATE = ["-a", "--sort=-committerdate"]
CONTAINS = ["-a", "--contains", "recent"]
MERGED = ["-a", "--merged"]
THOUSAND = [branch_name(i) for i in range(1000)]
MERGED_500 = [branch_name(i) for i in range(2000) if is_merged(i)]

TARGETS = [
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
    SinceFirstRelease("git.git-30", ["--overview"], 3, megabytes=150),
    SinceFirstRelease("git.git-30-no-graph", ["--overview"], 2, megabytes=200),
    SinceFirstRelease("vite-30", ["--overview"], 2, megabytes=60),
    SinceFirstRelease("vite", LANDED_AT, 4),
    SinceFirstRelease("mypy-behind", LANDED_AT, 1),
]

SCALING = [
    Scaling(repo, args)
    for repo in ("branches-x10", "commits-x10")
    for args in (["-a"], BY_DATE, CONTAINS, MERGED, ["-vv"])
] + [LandedScaling()]

OVERHEAD = [
    Overhead("git branch2", "plugin", ["branch2"]),
    Overhead("git branch, through the shim", "shim", ["branch"]),
    Overhead("git rev-parse HEAD, through the shim", "shim", ["rev-parse", "HEAD"]),
]

TABLES = [
    ("Against git", Versus.COLUMNS, TARGETS),
    ("Other shapes", Versus.COLUMNS, NO_SLOWER),
    ("Landed branches", Versus.COLUMNS, [LandedInGitGit(), LandedTopics()]),
    ("Real projects, against 0.1.0", SinceFirstRelease.COLUMNS, REAL_PROJECTS),
    ("The static executable", Versus.COLUMNS, STATIC),
    ("The picker and the tree", picker.COLUMNS, picker.ROWS),
    ("At ten times the size", Scaling.COLUMNS, SCALING),
    ("What the way in adds", Overhead.COLUMNS, OVERHEAD),
]
