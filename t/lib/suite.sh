# shellcheck shell=bash
# Obtains git.git's test scripts, and stands in for the build they expect.
# They are GPL, so they live in the user's cache and never in this project.

SUITE_COMMIT=1a3e64c6c4a623626ff0687008732a8e007e2a1c
SUITE_URL=${GIT_SRC_URL:-https://github.com/git/git.git}
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/git-branch2
SUITE=$CACHE/suite-$SUITE_COMMIT

# Fills $SUITE from $GIT_SRC, or else from a download of the one commit.
# The directory appears complete or not at all.
cache_suite() (
	mkdir -p "$CACHE" && staging=$(mktemp -d "$CACHE/staging.XXXXXX") || exit
	trap 'rm -rf "$staging"' EXIT
	source=${GIT_SRC:-$staging/download}
	if [[ -z ${GIT_SRC:-} ]]; then
		echo "Downloading git.git's tests from $SUITE_URL" >&2
		git init -q --bare --object-format=sha1 "$source" &&
			git -C "$source" fetch -q --depth=1 "$SUITE_URL" "$SUITE_COMMIT" || exit
	fi
	mkdir "$staging/suite" &&
		git -C "$source" -c core.autocrlf=false archive "$SUITE_COMMIT" t templates |
		tar -xf - -C "$staging/suite" || exit
	[[ -d $SUITE ]] || mv "$staging/suite" "$SUITE"
)

# script_name t3200 prints t3200-branch.sh.
script_name() {
	local paths=("$SUITE/t/$1"-*.sh)
	[[ -f ${paths[0]} ]] && echo "${paths[0]##*/}"
}

# make_build_dir DIR TEST_TOOL writes what test-lib.sh takes from a built git.
make_build_dir() {
	local build=$1 test_tool=$2
	mkdir -p "$build/t/helper" "$build/templates/hooks"
	ln -s "$test_tool" "$build/t/helper/test-tool"
	cp -R "$SUITE/templates/description" "$SUITE/templates/info" "$build/templates"
	cat >"$build/GIT-BUILD-OPTIONS" <<-END
		DIFF=diff
		GIT_TEST_TEMPLATE_DIR=\$GIT_BUILD_DIR/templates
		NO_GETTEXT=1
		NO_PYTHON=1
		PAGER_ENV='LESS=FRX LV=-c'
		PERL_PATH='$(command -v perl)'
		SHELL_PATH=/bin/sh
		TAR=tar
		TEST_SHELL_PATH=/bin/sh
	END
}

# run_script SCRIPT VARIANT BIN_DIR BUILD_DIR TRASH_DIR OUT runs one script with
# BIN_DIR/git as its git. OUT.log gets each command and its output. OUT.tap gets
# the results and, before each, a line for every call that reached git-branch2.
# It replaces the calling shell, so that a signal to that job stops the script.
run_script() {
	local script=$1 variant=$2 bin=$3 build=$4 trash=$5 out=$6
	local hash=sha1 format=files timeout
	timeout=$(command -v timeout)
	[[ $variant == *sha256* ]] && hash=sha256
	[[ $variant == *reftable* ]] && format=reftable
	: >"$out.tap"
	: >"$out.log"
	cd "$SUITE/t" || exit
	# A cleared environment: GIT_SKIP_TESTS and its like must not change the result.
	exec env -i PATH="$PATH" HOME="$trash" TERM=dumb TMPDIR="${TMPDIR:-/tmp}" \
		BRANCH2_TRACE="$out.tap" \
		GIT_BUILD_DIR="$build" GIT_TEST_INSTALLED="$bin" \
		GIT_TEST_DEFAULT_HASH=$hash GIT_TEST_DEFAULT_REF_FORMAT=$format \
		GIT_TEST_TEE_STARTED=done GIT_TEST_TEE_OUTPUT_FILE="$out.log" \
		TEST_OUTPUT_DIRECTORY="$trash" TEST_NO_MALLOC_CHECK=1 \
		${timeout:+"$timeout" 900} /bin/sh "./$(script_name "$script")" --verbose-log -x --no-chain-lint \
		</dev/null >>"$out.tap" 2>>"$out.log"
}
