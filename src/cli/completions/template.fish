# Fish completion for `git-branch2`, from `git-branch2 --generate fish`.
# Fish's completion of git passes `git branch2` on to it.

function __git_branch2_offer -a kind
    set -l refs for-each-ref '--format=%(refname:lstrip=2)'
    switch $kind
        case branches
            git $refs $argv[2..-1] 2>/dev/null
        case refs
            echo HEAD
            git $refs refs/heads refs/remotes refs/tags 2>/dev/null
        case upstreams
            git $refs refs/heads refs/remotes 2>/dev/null
            git remote 2>/dev/null
        case keys
            set -l sign ''
            string match -qr -- '^(--sort=)?-(?!-)' (commandline -ct); and set sign -
            printf "$sign%s\n" @KEYS@
        case words
            printf '%s\n' $argv[2..-1]
        case directories
            __fish_complete_directories (commandline -ct | string replace -r -- '^--[^=]*=' '')
    end
end

function __git_branch2_operands
    set -l places refs/heads
    set -l given 0
    set -l on_branches
    set -l is_value
    for word in (commandline -opc)[2..-1]
        if set -q is_value[1]
            set is_value
            continue
        end
        set -l names
        switch $word
            case '--*'
                set names (string replace -r -- '=.*' '' $word)
                contains -- $word @WITH_VALUE@; and set is_value 1
            case '-*'
                set names -(string replace -r -- 'u.*' u $word | string sub -s 2 | string split '')
                string match -qr -- '^-[^u]*u$' $word; and set is_value 1
            case '*'
                set given 1
        end
        for name in $names
            switch $name
                case -r --remotes
                    set places refs/remotes
                case -a --all
                    set places refs/heads refs/remotes
                case @ON_BRANCHES@
                    set on_branches 1
                case @ON_NOTHING@
                    return
            end
        end
    end
    if test $given = 1; and not set -q on_branches[1]
        __git_branch2_offer refs
    else
        __git_branch2_offer branches $places
    end
end

complete -c git-branch2 -f -a '(__git_branch2_operands)'
@OPTIONS@
