#compdef git-branch2
#description list, create, delete and restore branches
# Zsh completion for `git branch2` and `git-branch2`, from `git-branch2 --generate zsh`.

if [[ $funcstack[2] == _git_branch2 ]]; then
  # Called by the completion that comes with git, which has rearranged things for bash.
  setopt local_options $_comp_options
  words=("${(@)words[${words[(i)branch2]},-1]}")
  PREFIX=$IPREFIX$PREFIX IPREFIX=
  _ret=0
fi

local -a git=(git)
if [[ ${(t)opt_args} == association* && -n $opt_args[-C] ]]; then
  git+=(-C ${${(Q)opt_args[-C]}/#\~\//$HOME/})
fi

__git_branch2_offer() {
  local kind=$1 expl
  local -a names refs=($git for-each-ref '--format=%(refname:lstrip=2)')
  shift
  case $kind in
    branches) names=(${(f)"$($refs $@ 2>/dev/null)"}) ;;
    refs) names=(HEAD ${(f)"$($refs refs/heads refs/remotes refs/tags 2>/dev/null)"}) ;;
    upstreams) names=(${(f)"$({ $refs refs/heads refs/remotes; $git remote } 2>/dev/null)"}) ;;
    keys) compset -P 1 -; names=(@KEYS@) ;;
    words) names=($@) ;;
    directories) _directories; return ;;
  esac
  _wanted $kind expl $kind compadd -a names
}

local curcontext=$curcontext state state_descr line option operands ret=1
local -A opt_args
local -a places=(refs/heads) specs=(
  @OPTIONS@
)

_arguments -C -s -S $specs '*: :->operand' && ret=0
[[ $state == operand ]] || return ret

for option in ${(k)opt_args}; do
  case $option in
    (-r|--remotes) places=(refs/remotes) ;;
    (-a|--all) places=(refs/heads refs/remotes) ;;
    (@ON_BRANCHES@) operands=branches ;;
    (@ON_NOTHING@) return ret ;;
  esac
done
if [[ -z $operands && $#line -gt 1 ]]; then
  __git_branch2_offer refs && ret=0
else
  __git_branch2_offer branches $places && ret=0
fi
return ret
