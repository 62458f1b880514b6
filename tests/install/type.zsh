# Type into an interactive shell on a terminal: each line of input, with its tabs, and then Enter.
# The shell's start-up file makes the commands under test record their arguments.
# usage: zsh -f type.zsh <shell>...
zmodload zsh/zpty || exit
zpty shell "$@"
while IFS= read -r line; do
  zpty -r shell screen '*READY-*-GO*' || exit
  zpty -w shell "$line"
done
zpty -r shell screen '*READY-*-GO*'
zpty -d shell
