"""The crates that a source tree uses, as cargo reports them."""

import json
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

from tools import CARGO, output

LICENCE_FILE = re.compile(r"(un)?licen[sc]e|copying|copyright|notice", re.IGNORECASE)
# The source archive is for Unix distributions, and these are large.
WINDOWS_ONLY = re.compile(r"(windows|winapi)([-_].*)?")


@dataclass
class Crate:
    name: str
    version: str
    rust_version: str
    authors: list
    # An SPDX expression, or None.
    licence: str
    directory: Path
    # Whether it is part of this repository.
    is_ours: bool

    def __str__(self):
        return f"{self.name} {self.version}"

    def licence_texts(self):
        """The contents of its licence files, including those in a directory of such a name."""
        tops = [path for path in self.directory.iterdir() if LICENCE_FILE.match(path.name)]
        paths = sorted(path for top in tops for path in [top, *top.rglob("*")] if path.is_file())
        return [path.read_text("utf-8", "replace").strip("\n") for path in paths]


def listed(tree, *options):
    """Every crate in Cargo.lock, in order of name."""
    metadata = output(*CARGO, "metadata", "--locked", "--format-version=1", *options, cwd=tree)
    found = (
        Crate(
            name=package["name"],
            version=package["version"],
            rust_version=package["rust_version"],
            authors=package["authors"],
            licence=package["license"],
            directory=Path(package["manifest_path"]).parent,
            is_ours=package["source"] is None,
        )
        for package in json.loads(metadata)["packages"]
    )
    return sorted(found, key=str)


def project(tree):
    return next(crate for crate in listed(tree, "--no-deps") if crate.directory == tree)


def reached(tree, *options):
    """Those that cargo would compile. Cargo.lock also has crates for features that are off."""
    lines = output(*CARGO, "tree", "--locked", "--prefix=none", "--color=never", *options, cwd=tree)
    named = set(re.findall(r"^(\S+) v(\S+)", lines, re.MULTILINE))
    return [crate for crate in listed(tree) if (crate.name, crate.version) in named]


def linked(tree):
    """The project, and the crates whose code can end up in its executable."""
    return reached(tree, "--edges=normal")


def needed(tree):
    """The project, and the crates that building and testing it take on any Unix."""
    everywhere = reached(tree, "--target=all", "--edges=normal,build,dev")
    return [crate for crate in everywhere if not WINDOWS_ONLY.fullmatch(crate.name)]


def vendor(tree):
    """Puts the crates in `vendor`, and has cargo take them from there."""
    output(*CARGO, "vendor", "--quiet", "--locked", "vendor", cwd=tree)
    (tree / ".cargo").mkdir(exist_ok=True)
    with open(tree / ".cargo/config.toml", "a") as config:
        config.write((tree / "contrib/vendored.toml").read_text())
    kept = needed(tree)
    for crate in listed(tree):
        if crate not in kept and not crate.is_ours:
            hollow_out(crate.directory)


def hollow_out(directory):
    """Leaves only the manifest, which cargo wants even of a crate that it never compiles."""
    manifest = (directory / "Cargo.toml").read_bytes()
    checksums = json.loads((directory / ".cargo-checksum.json").read_text())
    shutil.rmtree(directory)
    (directory / "src").mkdir(parents=True)
    (directory / "src/lib.rs").touch()
    (directory / "Cargo.toml").write_bytes(manifest)
    (directory / ".cargo-checksum.json").write_text(json.dumps({**checksums, "files": {}}))
