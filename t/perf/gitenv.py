"""The git under comparison, and the environment that every command runs in."""

import os
import subprocess
import sys
from pathlib import Path


def _real_git():
    for directory in os.get_exec_path():
        git = Path(directory, "git").absolute()
        is_shim = git.resolve().name == "git-branch2"
        if git.is_file() and os.access(git, os.X_OK) and not is_shim:
            return git
    sys.exit("bench: no git on PATH")


GIT = _real_git()
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "git-branch2", "bench")
ENV = {
    "PATH": f"{GIT.parent}{os.pathsep}{os.environ['PATH']}",
    "HOME": str(CACHE),
    "LC_ALL": "C",
    "GIT_CONFIG_NOSYSTEM": "1",
    "GIT_COMMITTER_NAME": "Bench",
    "GIT_COMMITTER_EMAIL": "bench@example.com",
}


class Unavailable(Exception):
    """A row cannot be measured on this machine; the message says why."""


def git(repo, *args):
    """Runs git in `repo` and returns its output."""
    command = [GIT, "-C", repo, *args]
    return subprocess.run(command, env=ENV, check=True, stdout=subprocess.PIPE, text=True).stdout
