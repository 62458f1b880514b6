"""Licence files for each kind of package, worked out from the crates and the toolchain."""

import glob
import os
import re
import shutil
import textwrap
from collections import defaultdict
from pathlib import Path

import crates
from tools import Failure, output, rust_host, rust_target, target_compiler

# The licences that Debian keeps in /usr/share/common-licenses.
COMMON = "Apache-2.0", "CC0-1.0", "MPL-2.0"
# Phrases by which a file is known to hold one of those, or the MIT licence.
STANDARD_PHRASES = (
    "TERMS AND CONDITIONS FOR USE, REPRODUCTION, AND DISTRIBUTION",
    "Creative Commons Legal Code",
    "Mozilla Public License Version 2.0",
    "Permission is hereby granted, free of charge, to any person obtaining a copy of this",
)
MANIFEST_ONLY = """These crates are never compiled. Only the manifest
of each is left, and it names the crate's licence."""


def terms(crate):
    """The crate's licence as a list of choices, all of which apply. A choice is a list of names."""
    if not crate.licence:
        raise Failure(f"{crate} names no licence in its manifest")
    expression = re.sub(r"\s*/\s*", " OR ", crate.licence)
    parts = expression.split(" AND ")
    name = r"[\w.+-]+( WITH [\w.+-]+)?"
    choice = rf"{name}( OR {name})*"
    shape = rf"\({choice}\)|{name if len(parts) > 1 else choice}"
    if not all(re.fullmatch(shape, part) for part in parts):
        raise Failure(f"{__file__} cannot read the licence of {crate}: {crate.licence}")
    return [sorted(part.strip("()").split(" OR ")) for part in parts]


def spdx(linked):
    """One expression for a program made of these crates."""
    choices = sorted({" OR ".join(choice) for crate in linked for choice in terms(crate)})
    return " AND ".join(f"({choice})" if " OR " in choice else choice for choice in choices)


def holders(crate):
    """Its copyright notices, or failing those its authors."""
    notices = re.findall(r"^[ \t]*Copyright (.*\S)", "\n".join(crate.licence_texts()), re.MULTILINE)
    named = [re.sub(r"^(\([cC]\)|©) *", "", line) for line in notices if "yyyy" not in line]
    return list(dict.fromkeys(named)) or crate.authors or [f"The authors of {crate.name}"]


def texts(linked):
    """Every licence file of these crates, each wording once."""
    users = defaultdict(list)
    for crate in linked:
        own = crate.licence_texts()
        # The project's own files supply these two.
        if not own and not all({"MIT", "Apache-2.0"} & set(choice) for choice in terms(crate)):
            raise Failure(f"{crate} comes without the text of its licence, {crate.licence}")
        for text in own:
            users[text].append(str(crate))
    index = (f"{crate}: {crate.licence}\n    {'; '.join(holders(crate))}" for crate in linked)
    sections = ["The executable is built from these crates. Their licences follow."]
    sections.append("\n".join(index))
    for text, names in users.items():
        sections += ["=" * 79, textwrap.fill(f"From {', '.join(names)}:", 79), text]
    return "\n\n".join(sections) + "\n"


def field(name, first, more=""):
    """A field of a Debian control file."""
    lines = (f" {line.rstrip() or '.'}\n" for line in more.expandtabs().splitlines())
    return f"{name}: {first}\n" + "".join(lines)


def wordings(name, crate, tree):
    """What Debian's copyright file says for one of the crate's licences; nothing if unknown."""
    if name in COMMON:
        return [f"On Debian systems, the text is in /usr/share/common-licenses/{name}."]
    if name == "MIT":
        ours = (tree / "LICENSE-MIT").read_text()
        return [ours[ours.index("Permission"):].strip()]
    if " WITH " in name:
        return []
    is_standard = lambda text: any(phrase in " ".join(text.split()) for phrase in STANDARD_PHRASES)
    return [text for text in crate.licence_texts() if not is_standard(text)]


def debian_copyright(tree):
    """The machine-readable copyright file, for a source tree with its vendored crates."""
    paragraphs = [
        "Format: https://www.debian.org/doc/packaging-manuals/copyright-format/1.0/\n"
        f"Upstream-Name: {crates.project(tree).name}\n"
    ]
    # For each licence, its wordings by their words alone.
    known = defaultdict(dict)
    needed = [crate for crate in crates.needed(tree) if not crate.is_ours]
    # Later paragraphs override earlier ones, so the project's comes first.
    for crate in [crates.project(tree), *needed]:
        choices = []
        for choice in terms(crate):
            # An alternative whose text the crate lacks is one that we do not take.
            taken = [name for name in choice if wordings(name, crate, tree)]
            if not taken:
                raise Failure(f"{__file__} finds no text in {crate} for {' OR '.join(choice)}")
            for name in taken:
                for text in wordings(name, crate, tree):
                    known[name][tuple(text.split())] = text
            choices.append(" or ".join(taken))
        first, *others = holders(crate)
        paragraphs.append(
            field("Files", crate.directory.relative_to(tree) / "*")
            + field("Copyright", first, "\n".join(others))
            + field("License", ", and ".join(choices))
        )
    hollow = [crate for crate in crates.listed(tree) if crate not in needed and not crate.is_ours]
    if hollow:
        first, *others = (str(crate.directory.relative_to(tree) / "*") for crate in hollow)
        paragraphs.append(
            field("Files", first, "\n".join(others))
            + field("Copyright", "The authors that each Cargo.toml names")
            + field("License", "manifest-only", MANIFEST_ONLY)
        )
    for name in sorted(known):
        paragraphs.append(field("License", name, "\n\n".join(known[name].values())))
    return "\n".join(paragraphs)


def toolchain_files(variable, what, *candidates):
    """The files that the variable names, or else the first set of candidates that is all there."""
    if os.environ.get(variable):
        return [Path(name) for name in os.environ[variable].split()]
    for patterns in candidates:
        matches = [sorted(glob.glob(pattern)) for pattern in patterns]
        if all(matches):
            return [Path(name) for names in matches for name in names]
    raise Failure(f"cannot find the licence of {what}; name its files in {variable}")


def rust_files():
    root = glob.escape(output(target_compiler(), "--print", "sysroot"))
    rustup = [f"{root}/share/doc/rust/COPYRIGHT-library.html", f"{root}/share/doc/rust/licenses/*"]
    debian = [f"{root}/share/doc/libstd-rust*-dev/copyright"]
    fedora = [f"{root}/share/licenses/rust/*"]
    return toolchain_files("RUST_LICENCES", "Rust's standard library", rustup, debian, fedora)


def uses_our_glibc():
    return rust_target() == rust_host() and "-gnu" in rust_host()


def c_files():
    """Those of the C library, and of the compiler's support library that is linked with it."""
    debian = ["/usr/share/doc/libc6/copyright", "/usr/share/doc/libgcc-s1/copyright"]
    debian += ["/usr/share/common-licenses/LGPL-2.1", "/usr/share/common-licenses/GPL-3"]
    fedora = ["/usr/share/licenses/glibc/*", "/usr/share/licenses/libgcc/*"]
    mingw = ["/usr/share/doc/mingw-w64-common/copyright", "/usr/share/common-licenses/GPL-3"]
    mingw += ["/usr/share/doc/gcc-mingw-w64-base/copyright"]
    candidates = []
    if rust_target().endswith("-windows-gnu"):
        candidates = [mingw]
    elif uses_our_glibc():
        candidates = [debian, fedora]
    return toolchain_files("LIBC_LICENCES", f"the C library of {rust_target()}", *candidates)


def write_for_static(linked, directory):
    """The licences of all that a static executable contains."""
    for part, files in ("rust", rust_files()), ("c", c_files()):
        for file in files:
            # Several have the same name, and their directories tell them apart.
            place = directory / part / file.parent.name
            place.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, place / file.name)
    (directory / "crates.txt").write_text(texts(linked), "utf-8")
    c_library = os.confstr("CS_GNU_LIBC_VERSION") if uses_our_glibc() else rust_target()
    (directory / "README").write_text(
        "The executable contains the following, each under its own licences.\n\n"
        "crates.txt  git-branch2 and the crates that it uses\n"
        f"rust/       the standard library of {output(target_compiler(), '--version')}\n"
        f"c/          the C library ({c_library}) and the compiler's support library\n\n"
        "To link it with another C library, run `make static` in git-branch2's source.\n"
    )
