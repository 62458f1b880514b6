# shellcheck shell=bash
# Turns a script's results into verdicts.
#
# A failing test is a failure of ours unless all of these hold, and then it is
# not judged:
#  1. t/lib/foreign-tests lists it as needing something that is not `git branch`.
#     Without this, a new branch option could be broken unseen, since an older
#     git fails those tests too.
#  2. Plain git fails it in the same harness.
#  3. Both stop at the same command, with the same output.

# read_results TAP prints "passed|failed|skipped NUMBER TITLE" for each test and
# "call" for each other line. A script that stops early is one more failure.
read_results() {
	awk '
		function result(verdict) {
			sub(/^(not )?ok /, "")
			sub(/ - /, " ")
			print verdict, $0
			tests++
		}
		/^ok [0-9]+ # skip /                    { result("skipped"); next }
		/^not ok [0-9]+ .* # TODO known breakage$/ { result("skipped"); next }
		/^ok [0-9]+ - /                         { result("passed"); next }
		/^not ok [0-9]+ - /                     { result("failed"); next }
		/^1\.\.[0-9]+/                          { plan = substr($1, 4); next }
		!/^#/                                   { print "call" }
		END {
			if (plan == "" || plan + 0 != tests + 0)
				print "failed", tests + 1, "(the script stopped here)"
		}
	' "$1"
}

# is_foreign SCRIPT NUMBER
is_foreign() {
	awk -v script="$1" -v number="$2" '
		$1 == script {
			for (i = 2; i <= NF; i++) {
				ends = split($i, range, "-")
				if (range[1] + 0 <= number + 0 && number + 0 <= range[ends] + 0) found = 1
			}
		}
		END { exit !found }
	' "$LIB/foreign-tests"
}

# stopping_point LOG NUMBER prints the last command that a failed test ran, and
# its output without the times in diff headers.
stopping_point() {
	awk -v number="$2" '
		/^expecting success of [0-9]+\.[0-9]+ / { inside = ($4 ~ "\\." number "$") }
		!inside || /^(---|\+\+\+) .*\t/ { next }
		/^error: last command exited with / { printf "%s%s\n", last, $0; exit }
		/^\++ / && !/^\++ (return|exit|false)( |$)/ { last = "" }
		{ last = last $0 "\n" }
	' "$1"
}

# fails_alike NUMBER OURS PLAIN, the last two being OUT of run_script.
fails_alike() {
	local ours
	grep -q "^not ok $1 - " "$3.tap" &&
		ours=$(stopping_point "$2.log" "$1") &&
		[[ -n $ours && $ours == "$(stopping_point "$3.log" "$1")" ]]
}

# needs_baseline SCRIPT OURS: could a run of plain git excuse anything?
needs_baseline() {
	local verdict number
	while read -r verdict number _; do
		[[ $verdict == failed ]] && is_foreign "$1" "$number" && return 0
	done < <(read_results "$2.tap")
	return 1
}

# judge SCRIPT OURS PLAIN is read_results with excused failures made "unjudged".
judge() {
	local verdict number title
	read_results "$2.tap" | while read -r verdict number title; do
		if [[ $verdict == failed ]] && is_foreign "$1" "$number" &&
			fails_alike "$number" "$2" "$3"; then
			verdict=unjudged
		fi
		echo "$verdict $number $title"
	done
}
