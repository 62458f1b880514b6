"""Running other programs."""

import os
import re
import subprocess

CARGO = os.environ.get("CARGO", "cargo").split()
RUSTC = os.environ.get("RUSTC", "rustc")


class Failure(Exception):
    """An error whose message is enough for the user."""


def start(command, **options):
    try:
        return subprocess.run(command, check=False, encoding="utf-8", **options)
    except FileNotFoundError:
        raise Failure(f"{command[0]} is not installed; see docs/install.md") from None


def run(*command, **options):
    finished = start(command, **options)
    if finished.returncode:
        raise Failure(f"{command[0]} failed with status {finished.returncode}")
    return finished


def output(*command, **options):
    return run(*command, stdout=subprocess.PIPE, **options).stdout.strip()


def succeeds(*command, **options):
    return start(command, capture_output=True, **options).returncode == 0


def rust_host():
    return re.search(r"^host: (.*)", output(RUSTC, "-vV"), re.MULTILINE)[1]


def rust_target():
    return os.environ.get("CARGO_BUILD_TARGET") or rust_host()


def target_compiler():
    """The rustc that builds for that target."""
    return output("contrib/cargo-for", rust_target(), "--compiler")
