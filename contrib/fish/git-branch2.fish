# Fish 3.6.0 alone fails to pass `git branch2` on to the completion of `git-branch2`.
if test "$version" = 3.6.0
    complete -c git -f -n '__fish_git_using_command branch2' -a '(__fish_git_complete_custom_command branch2)'
end
