%bcond_without check
%bcond_with noopt
# For people who have rustup: cargo comes from PATH, and a test whose tool is missing is skipped.
%bcond_with local

Name: git-branch2
Version: @VERSION@
Release: 1%{?dist}
Summary: Faster "git branch" with undo and clean-up of landed branches
# That of the program and of every crate in it.
License: @LICENSE@
# `make srpm` writes both.
Source0: %{name}-%{version}.tar.gz
Source1: copyright

# On Debian, rpm does not know what is installed.
%if %{without local} && "%{_vendor}" != "debian"
BuildRequires: cargo >= @RUST_VERSION@, rust >= @RUST_VERSION@, gcc, make
%if %{with check}
BuildRequires: bash-completion, fish, git-core, mandoc, perl(IO::Pty), strace, zsh
%endif
%endif
Requires: git-core
@BUNDLED@

# Each step has a shell of its own. The distribution's tools take the symbols out afterwards.
%global cargo_environment \
%{?set_build_flags} \
RUSTFLAGS="${RUSTFLAGS:-%{?build_rustflags}}" \
for flag in ${LDFLAGS-}; do RUSTFLAGS="$RUSTFLAGS -Clink-arg=$flag"; done \
export RUSTFLAGS CARGO_HOME="$PWD/.cargo-home" CARGO_TARGET_DIR=target CARGO_NET_OFFLINE=true \
export CARGO_PROFILE_RELEASE_DEBUG=true CARGO_PROFILE_RELEASE_STRIP=false \
%{?_smp_build_ncpus:export CARGO_BUILD_JOBS=%{_smp_build_ncpus}} \
%{?with_noopt:export CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off} \
%{nil}

%global docs %{_datadir}/doc/%{name}

%description
git branch2 takes the options of git branch and prints the same output. It
also records every change so that it can be undone, and finds the branches
that were merged, rebased or squashed into another.

With %{_prefix}/lib/git-branch2/bin first on PATH, git branch itself runs it.

%prep
%setup -q
# Among the debug sources, an executable file that starts with #![ would be taken for a script.
find vendor -name '*.rs' -exec chmod a-x {} +

%build
%{cargo_environment}
make

%install
%{cargo_environment}
make install DESTDIR="%{buildroot}" prefix=%{_prefix} bindir=%{_bindir} datadir=%{_datadir} mandir=%{_mandir}
# Debian's rpmbuild leaves manuals as they are.
gzip -9n "%{buildroot}%{_mandir}/man1/git-branch2.1"
# Some builds of zsh look here instead.
mkdir "%{buildroot}%{_datadir}/zsh/vendor-completions"
ln -s ../site-functions/_git-branch2 ../site-functions/_git_branch2 "%{buildroot}%{_datadir}/zsh/vendor-completions"
mkdir -p "%{buildroot}%{docs}"
install -p -m 644 README.md docs/*.md "%{SOURCE1}" "%{buildroot}%{docs}"
[ ! -e docs/changes.md ] || gzip -9n <docs/changes.md >"%{buildroot}%{docs}/changelog.gz"

%if %{with check}
%check
%{cargo_environment}
# CI would make a missing tool an error, and the other two would bring in git's own test suite.
env -u CI -u GIT_SRC XDG_CACHE_HOME="$PWD/target/cache" make test
%endif

%files
%{_bindir}/git-branch2
%{_prefix}/lib/git-branch2
%{_datadir}/bash-completion/completions/git-branch2
%{_datadir}/fish/*/git-branch2.fish
%{_datadir}/zsh/*/_git?branch2
%{_mandir}/man1/git-branch2.1*
%dir %{docs}
%license %{docs}/copyright
%doc %{docs}/*.*

%changelog
* @DAY@ @MAINTAINER@ - @VERSION@-1
- Package git-branch2 @VERSION@.
