//! What the verbs say and do in their corners, which git.git's own tests reach only when cached.

crate::cases! {
    a_misnamed_branch_can_be_copied_or_renamed_away: check(r#"
        for name in a..b -dash HEAD; do cp .git/refs/heads/topic .git/refs/heads/$name; done
        ---
        each b {}
        | -c -- -dash copy | -m -- -dash renamed | -m -- -dash again | -m HEAD saved | -c a..b x | -c topic a..b
    "#);
    a_rename_leaves_a_locked_head_behind_and_says_so: check(r#"
        b --unset-upstream topic && git worktree add -q ../one topic && git worktree add -qf ../two topic && git config core.filesRefLockTimeout 0
        : >.git/worktrees/one/HEAD.lock
        ---
        b -m topic other
    "#);
    a_deletion_warns_where_head_and_the_upstream_disagree: check(r#"
        b in-head main && b -u origin/release in-head && b in-upstream topic && b -u topic in-upstream
        ---
        each b {}
        | -d in-head | -d in-upstream | -dr origin/nowhere | -d origin/main | -d topic release nowhere
    "#);
    each_tracking_mode_chooses_its_own_starts: check(r#"
        git update-ref refs/remotes/origin/same main && git tag v1
        ---
        each for pair in same:origin/same other:origin/main local:topic tagged:v1; do git -c branch.{} branch ${pair%:*} ${pair#*:}; done; git config --get-regexp '^branch\.(same|other|local|tagged)'; b -qD same other local tagged
        | autoSetupMerge=false | autoSetupMerge=true | autoSetupMerge=always | autoSetupMerge=inherit | autoSetupMerge=simple
        | autoSetupRebase=local -c branch.autoSetupMerge=always | autoSetupRebase=remote -c branch.autoSetupMerge=always
    "#);
    tracking_is_refused_with_its_cause: check(r#"
        git tag v1 && b plain && b half && git config branch.half.remote origin && git config --add branch.topic.merge refs/heads/release
        ---
        each b {}
        | -t x v1 | --track=inherit a plain | --track=inherit c half | --track=inherit d topic | -u main main | -u origin nowhere | -u main '' | --unset-upstream plain
        b -m release kept && b -u origin release
        git -c branch.autoSetupRebase=always branch --track=inherit e topic
        git -c 'remote.twin.fetch=refs/heads/*:refs/remotes/origin/*' branch f origin/main
        git checkout -q --detach
        each b {}
        | -u main | --unset-upstream | --edit-description | -m x | -c x | x @{u}
    "#);
    a_push_destination_is_refused_with_its_cause: check(r#"
        ---
        each git -c {} branch x topic@{push}
        | push.default=nothing | push.default=simple | remote.origin.push=refs/heads/main:refs/heads/main | remote.origin.push=refs/heads/topic:refs/for/topic
    "#);
    wrong_arguments_are_refused: check(r#"
        ---
        each b {}
        | -d | -m | -c a b c | -m a b c | -u main a b | --unset-upstream a b | --edit-description a b | -a x | -r x | -ad topic | --set-upstream x | --dry-run
        | --color=x | --track=x a | --abbrev=x | --merged main: | --sort | -list | x main^{blob}
        each b {} 2>errors; echo $?; head -n 1 errors; rm errors
        | -Z | -é | --co | --nothing
    "#);
    a_wrong_format_is_refused: check(r#"
        ---
        each b --format='{}' 2>errors; echo $?; head -n 1 errors; rm errors
        | %() | %(refname | %(refname:x) | %(refname:lstrip=x) | %(body:x) | %(color) | %(color:x) | %(objectname:short=0) | %(contents:lines=x) | %(rest)
        | %(describe:abbrev) | %(describe:abbrev=-1) | %(describe:abbrev=1x) | %(describe:match) | %(align) | %(align:left) | %(align:position=x) | %(align:width=x)
        | %(then) | %(else) | %(end) | %(if) | %(if)%(end) | %(if)%(else) | %(if)%(then)%(then) | %(if)%(then)%(else)%(else) | %(if)%(then)%(else)%(then)
    "#);
}
