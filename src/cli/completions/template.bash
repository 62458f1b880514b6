# Bash completion for `git branch2` and `git-branch2`, from `git-branch2 --generate bash`.

# Reply with each line of input that continues what was typed after $lead. Names are only ever
# compared and quoted: `compgen -W` would run a branch named `$(command)`.
__git_branch2_reply() {
	local typed=${cur#"$lead"} name text end quote='' kept=''
	if [[ $typed == [\'\"]* ]]; then
		quote=${typed:0:1} typed=${typed:1}
	else
		# Readline replaces only what follows the last character that breaks words.
		[[ $COMP_WORDBREAKS == *=* && $cur == *=* ]] && kept=${cur%=*}=
		[[ $COMP_WORDBREAKS == *:* && ${cur#"$kept"} == *:* ]] && kept=${cur%:*}:
		[[ $COMP_WORDBREAKS == *@* && ${cur#"$kept"} == *@* ]] && kept=${cur%@*}
	fi
	while IFS= read -r name; do
		case $quote in
		\') text=${name//\'/\'\\\'\'} ;;
		\") text=${name//\"/\\\"} text=${text//\$/\\\$} text=${text//\`/\\\`} text=${text//!/\"\\!\"} ;;
		*) printf -v text %q "$name" ;;
		esac
		[[ $text == "$typed"* || $name == "$typed"* ]] || continue
		end=' '
		[[ $quote || $name == --*= || $name == */ ]] && end=
		[[ $quote ]] || text=$lead$text
		COMPREPLY+=("${text#"$kept"}$end")
	done
}

__git_branch2_git() {
	# Git's own wrapper knows about -C and --git-dir on the command line.
	if [[ ${__git_cmd_idx-} ]]; then __git "$@"; else git "$@" 2>/dev/null; fi
}

__git_branch2_refs() {
	__git_branch2_git for-each-ref --format='%(refname:lstrip=2)' "$@"
}

__git_branch2_offer() {
	local kind=$1 sign=
	shift
	case $kind in
	branches) __git_branch2_refs "$@" ;;
	refs) echo HEAD && __git_branch2_refs refs/heads refs/remotes refs/tags ;;
	upstreams) __git_branch2_refs refs/heads refs/remotes && __git_branch2_git remote ;;
	directories) compgen -d -S / -- "${cur#"$lead"}" ;;
	words) printf '%s\n' "$@" ;;
	keys)
		[[ $cur == "$lead"-* ]] && sign=-
		printf -- "$sign%s\n" @KEYS@
		;;
	esac
}

# Git's completion calls this, with words, cword and cur set.
_git_branch2() {
	local -a values=(
		@VALUES@
	)
	local at word option='' lead='' offer='' operands='' count=0 ended='' places=refs/heads
	for ((at = ${__git_cmd_idx:-0} + 1; at < cword; at++)); do
		word=${words[at]}
		if [[ $option ]]; then
			option=
		elif [[ $ended || $word != -?* ]]; then
			count=$((count + 1))
		else
			local -a names=("${word%%=*}")
			if [[ $word != --* ]]; then
				names=()
				while [[ $word == -?* && ${names[*]} != *-u ]]; do
					names+=("${word:0:2}") word=-${word:2}
				done
				[[ $word == - ]] || word='='
			fi
			for option in "${names[@]}"; do
				case $option in
				--) ended=1 ;;
				-r | --remotes) places=refs/remotes ;;
				-a | --all) places='refs/heads refs/remotes' ;;
				@ON_BRANCHES@) operands=branches ;;
				@ON_NOTHING@) operands=nothing ;;
				esac
			done
			case $option in
			@WITH_VALUE@) [[ $word != *=* ]] || option= ;;
			*) option= ;;
			esac
		fi
	done

	[[ ! $option && ! $ended && $cur == --*=* ]] && option=${cur%%=*} lead=${cur%%=*}=
	if [[ $option ]]; then
		for word in "${values[@]}"; do
			[[ $word == "$option "* ]] && offer=${word#* }
		done
	elif [[ ! $ended && $cur == -* ]]; then
		offer='words @OPTIONS@'
	elif [[ ! $operands && $count -gt 0 ]]; then
		offer=refs
	elif [[ $operands != nothing ]]; then
		offer="branches $places"
	fi

	COMPREPLY=()
	[[ $offer == directories ]] || compopt +o default +o bashdefault 2>/dev/null
	local -a request
	IFS=' ' read -ra request <<<"${offer:-nothing}"
	__git_branch2_reply < <(__git_branch2_offer "${request[@]}")
}

__git_branch2_main() {
	local line=${COMP_LINE:0:COMP_POINT} cur cword __git_cmd_idx=
	local -a words
	IFS=$' \t' read -ra words <<<"$line"
	[[ $line == *[[:blank:]] ]] && words+=('')
	cword=$((${#words[@]} - 1))
	cur=${words[cword]}
	_git_branch2
}

complete -o default -o nospace -F __git_branch2_main git-branch2
