//! Reading the config, and editing it.

crate::cases! {
    includes_apply_under_their_conditions: check_both_formats(r#"
        printf '[branch]\n\tsort = -refname\n' >.git/extra && cp .git/config good && ln -s work ../link && git worktree add -q ../one topic
        ---
        each { cat good; printf '[%s]\n\tpath = extra\n' {}; } >.git/config; b; git -C ../one branch; (cd ../link && b)
        | include | 'includeif "hasconfig:remote.*.url:**/upstream"' | 'includeIf "hasconfig:remote.*.url:other"' | 'INCLUDEIF "onbranch:main"' | 'includeIf "onbranch:t*"'
        | 'includeIf "gitdir:~/work/"' | 'includeIf "gitdir:work/.git"' | 'includeIf "gitdir/i:WORK/"' | 'includeIf "gitdir:WORK/"' | 'includeIf "gitdir:./"' | 'includeIf "gitdir:link/"'
        | 'includeIf "unknown:x"' | 'includeIf "gitdir:"' | 'includeIf "onbranch:"' | 'include "x"'
        | 'includeIf "worktree:**/one"' | 'includeIf "worktree/i:~/WORK"'
        each { cat good; printf '[include]\n\t%s\n' {}; } >.git/config; b
        | path=config | path | path= | path=nowhere | path=objects | 'path=~/work/.git/extra' | 'path=~nobody-here/x' | path=HEAD | 'path=:(optional)extra'
    "#);
    branch_settings_may_live_in_other_files: check(r#"
        b global && b included && printf '[branch "included"]\n\tremote = origin\n\tmerge = refs/heads/release\n' >.git/extra && git config include.path extra
        git config --global branch.global.remote origin && git config --global branch.global.merge refs/heads/main
        mv .git/config ../real-config && ln -s ../../real-config .git/config
        ---
        usual
        each b {}
        | --unset-upstream global | -u topic global | -vv | -m included other | -D global | -vv
    "#);
    every_scope_and_variable_is_read: check(r#"
        printf '[core]\n\tabbrev = 9\n' >../system && mkdir -p ../.config/git ../xdg/git && printf '[core]\n\tabbrev = 10\n' >../.config/git/config
        printf '[core]\n\tabbrev = 11\n' >../xdg/git/config
        ---
        each {} branch -v
        | git | XDG_CONFIG_HOME=$HOME/xdg git | env -u HOME git | HOME= git | GIT_CONFIG_GLOBAL=/dev/null git | GIT_CONFIG_GLOBAL= git | GIT_CONFIG_GLOBAL=../system git
        | GIT_CONFIG_NOSYSTEM=0 GIT_CONFIG_SYSTEM=../system HOME=/nowhere git | GIT_CONFIG_NOSYSTEM=bad git
        | GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0=Core.Abbrev GIT_CONFIG_VALUE_0=12 git | GIT_CONFIG_COUNT=1 git | GIT_CONFIG_COUNT=x git | GIT_CONFIG_COUNT= git
        | GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0=a.b git | GIT_CONFIG_PARAMETERS="'core.abbrev=13' 'color.ui'='always'" git | GIT_CONFIG_PARAMETERS=junk git
        | N=14 git --config-env=core.abbrev=N | git --config-env core.abbrev=UNSET | git -c nodot | git -c a.1b=c | git -c =x | git -c color.ui | git -c include.path=~/system | git -c include.path=x
        GIT_CONFIG_GLOBAL=.. git branch 2>&1 | uniq
        git config extensions.worktreeConfig true && git worktree add -q ../one && git -C ../one config --worktree core.abbrev 15 && b -v && git -C ../one branch -v
    "#);
    a_malformed_line_is_reported_with_its_number: check(r#"
        cp .git/config good
        ---
        each { cat good; printf {}; } >.git/config; b -v
        | '[core' | '[core\n' | '[]\n' | '[a b]\n' | '[a "b]\n' | '[a "b" ]\n' | '[a "b\nc"]\n' | '[a_b]\n' | 'x y\n' | '1x = y\n' | 'x_y = z\n' | '= y\n' | 'x = "y\n' | 'x = "y'
        | 'x = \\q\n' | 'x = a\\\nb\\q\n' | 'x = y\\' | 'x # y\n' | '<<<<<<< HEAD\n' | '\0\0\0' | '\357\273\277[a]\n' | '[a]]\n' | 'x\r' | '\302\240x = y\n' | '[core] abbrev = 1"0" ; x'
        cp good .git/config; printf 'x = y\n[' >../.gitconfig; b
        printf '\377\376[\0a\0]\0' >../.gitconfig; b
    "#);
    a_bad_value_is_refused_when_git_would_refuse_it: check(r#"
        cp .git/config good
        ---
        each { cat good; printf '[%s]\n\t%s\n' {}; } >.git/config; b -vv; b -f x origin/main; cp good .git/config; b -qD x
        | core abbrev=3 | core abbrev=x | core abbrev | core abbrev=1k | core bare=x | core logAllRefUpdates=x | core sharedRepository=x | core sharedRepository=0400
        | core eol=x | core eol | core checkStat=x | core createObject=x | core disambiguate=x | core commitGraph=x | core multiPackIndex=x | core warnAmbiguousRefs=x | core useReplaceRefs=x
        | core filesRefLockTimeout=x | core preferSymlinkRefs=x | core hooksPath | core attributesFile | core pager | core deltaBaseCacheLimit=x | core packedGitLimit=x | core packedGitLimit=64g
        | core bigFileThreshold=x | core preloadIndex=x | core maxTreeDepth=x | core commentChar=auto | core fsync=x | core checkRoundtripEncoding | core fsmonitor=x | core untrackedCache=x
        | pack compression=99 | pack packSizeLimit=x | pack useSparse=x | feature manyFiles=x | feature experimental=x | index version=x | index sparse=x | fetch negotiationAlgorithm=x | gc writeCommitGraph=x
        | sparse expectFilesOutsideOfPatterns=x | attr tree | advice statusHints=x | advice unknown=x | color ui=x | color diff=x | 'color "branch"' local=x | 'color "branch"' other=x
        | 'color "advice"' reset=x | column ui=x | column ui | branch sort=x | branch sort | branch autoSetupMerge=x | branch autoSetupRebase=x | push default=x | pager branch | user name
        | 'branch "main"' remote | 'branch "main"' merge | 'branch "main"' pushRemote | 'branch ""' remote=x | 'remote "origin"' url | 'remote "origin"' fetch | 'remote "origin"' mirror=x
        | 'remote "origin"' prune=x | 'remote "origin"' push=a:b:c~ | 'remote "origin"' followRemoteHEAD=x | 'remote "/x"' url=y | 'url "x"' insteadOf | remote pushDefault
    "#);
    edits_keep_every_other_byte: check(r#"
        b x && printf '[core]\n\tbare = false\n' | tee good >.git/config
        ---
        each for verb in '-u main x' '--unset-upstream x' '-m x y' '-c x y' '-D x'; do { cat good; printf {}; } >.git/config; b $verb; cat .git/config; cp good .git/config; b -qD x y 2>/dev/null; b x; done
        | '[branch "x"]\n' | '[branch "x"] # why\n\tremote = .\n\tmerge = main\n\n\n[a]\n' | '# before\n[branch "x"]\n\tremote = .\n\tmerge = main\n# after\n'
        | '[branch "x"]\n\tremote = .\n[a]\n[branch "x"]\n\tmerge = main\n' | '  [branch  "x"]\nremote=.\nmerge=a\nmerge=b\n' | '[branch "X"]\n\tremote = .\n[branch "y"]\n\tremote = z\n'
        | '[branch "\\x"]\n\tremote = .\n\tmerge = main\n' | '[BRANCH "x"]\n\tremote = .\n\tmerge = main\n' | '[branch.x]\n\tremote = .\n\tmerge = main\n'
    "#);
    the_editor_is_chosen_as_git_chooses_it: check(r#"
        printf '#!/bin/sh\necho "$0 $*"; cat "$1"; echo "from $0" >>"$1"\n' >../edit && chmod +x ../edit && mkdir sub
        ---
        each {} branch --edit-description
        | git | EDITOR=~/edit git | VISUAL=~/edit git | TERM=xterm VISUAL=~/edit EDITOR=false git | EDITOR=false git -c core.editor='~/edit' | GIT_EDITOR=: git | GIT_EDITOR=false git
        | GIT_EDITOR=../edit git -C sub | GIT_EDITOR=~/edit git -c core.commentChar=';' | GIT_EDITOR=rm git | GIT_EDITOR='cp /dev/null' git
        | GIT_EDITOR=no-such-editor git | GIT_EDITOR= git | GIT_EDITOR=./no-such git | GIT_EDITOR='kill $$ #' git
    "#);
}

/// A stand-in for git under another prefix, since a test cannot write to the real one's.
#[test]
fn the_system_config_lies_under_the_prefix_of_the_git_on_path() {
    let sandbox = crate::support::Sandbox::new(crate::support::CLONE);
    let listing = sandbox.sh(r#"
        mkdir -p ~/prefix/bin ~/prefix/etc && cp "$(command -v sh)" ~/prefix/bin/git
        printf '[branch]\n\tsort = -refname\n' >~/prefix/etc/gitconfig
        PATH=~/prefix/bin:$PATH GIT_CONFIG_NOSYSTEM=0 git-branch2
    "#);
    assert_eq!(listing, "  topic\n  release\n* main\n");
}
