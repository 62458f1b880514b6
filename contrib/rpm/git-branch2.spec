# `make rpm` stages the files, already stripped and compressed, and names their directory.
%global debug_package %{nil}
%global __os_install_post %{nil}
%global _build_id_links none

Name: git-branch2
Version: @VERSION@
Release: 1
Summary: Faster "git branch" with undo and clean-up of landed branches
License: MIT OR Apache-2.0
Packager: @MAINTAINER@
Requires: git-core

%description
git branch2 takes the options of git branch and prints the same output. It
also records every change so that it can be undone, and finds the branches
that were merged, rebased or squashed into another.

With /usr/lib/git-branch2/bin first on PATH, git branch itself runs it.

%install
mkdir -p "%{buildroot}"
cp -a "%{staged}/usr" "%{buildroot}"

%files
/usr/bin/git-branch2
/usr/lib/git-branch2
/usr/share/bash-completion/completions/git-branch2
/usr/share/fish/*/git-branch2.fish
/usr/share/zsh/*/_git?branch2
%doc /usr/share/man/man1/git-branch2.1.gz
%doc /usr/share/doc/git-branch2
