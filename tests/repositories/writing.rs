//! Hooks, modes, locks, reflogs and identities.

crate::cases! {
    the_hook_hears_of_each_update: check_both_formats(r#"
        hook 'echo "$1 $PWD $GIT_DIR $GIT_PREFIX"; cat' && mkdir sub && git worktree add -q ../one topic && git symbolic-ref refs/heads/alias refs/heads/release
        ---
        each b {}
        | x | -f x topic | -f x topic | -f alias main | -u main x | -c x y | -C x y | -D y | -d alias | -dr origin/release
        git pack-refs --all 2>/dev/null; b -D x release
        cd sub && b from-sub
        cd ../one && b from-one
        cd .git && b from-inside
        b -m from-sub renamed 2>&1 | sort
        b -m trunk 2>&1 | sort
    "#);
    a_hook_can_refuse_or_be_unusable: check_both_formats(r#"
        mkdir other ../shared && hook 'echo other $1' other && hook 'echo shared $1' ../shared
        ---
        each hook 'echo $1; test $1 != {}'; b -f x origin/main; b -D release
        | preparing | prepared | committed
        each git -c core.hooksPath={} branch -f x
        | other | '~/shared' | /dev/null | nowhere | ''
        echo 'echo no first line' >.git/hooks/reference-transaction && b -f x
        echo '#!/nowhere' >.git/hooks/reference-transaction && b -f x
        chmod -x .git/hooks/reference-transaction && b -f x && b -D x
    "#);
    hooks_may_come_from_the_config: check(r#"
        hook 'echo file $1' && git config --global hook.first.event reference-transaction && git config --global hook.first.command 'echo first'
        git config hook.second.event reference-transaction && git config hook.second.command 'cat; echo second'
        ---
        each git -c hook.{} branch -f x
        | a.b=c | first.enabled=false | first.event= | first.event=reference-transaction | second.command=false | third.event=reference-transaction | third.event=pre-commit | jobs=2
    "#);
    a_shared_repository_gets_its_modes: check_both_formats(r#"
        ---
        in umask 077 && modes() { for path in $(find "$@" 2>/dev/null | sort); do echo "$(ls -ld $path | cut -c-10) ${path%%0x*}"; done; }
        each git config core.sharedRepository {}; b d{}/x origin/main && b -c d{}/x e{}/y && b -m d{}/x f{}/z && modes .git/refs/heads/[def]{} .git/logs/refs/heads/[def]{} .git/reftable/tables.list .git/reftable/$(tail -n 1 .git/reftable/tables.list 2>/dev/null)
        | group | all | 0640 | false | 2
        git pack-refs --all && git config core.sharedRepository 0660 && chmod 604 .git/config && b -D topic
    "#);
    a_held_lock_is_reported_or_waited_for: check(r#"
        b plain && git pack-refs --all && git config core.packedRefsTimeout 0 && git config core.filesRefLockTimeout 0
        ---
        each : >.git/{}.lock; b -f release topic; b -D plain; b -f main; b plain; rm .git/{}.lock
        | refs/heads/release | refs/heads/plain | packed-refs | HEAD | index
        : >.git/refs/heads/x.lock; (sleep 0.1; rm .git/refs/heads/x.lock) & git -c core.filesRefLockTimeout=-1 branch x; wait
        : >.git/packed-refs.lock; (sleep 0.1; rm .git/packed-refs.lock) & git -c core.packedRefsTimeout=600000 branch -D x; wait
        : >.git/config.lock; git -c core.configLockTimeout=0 branch -u topic release; git -c core.configLockTimeout=0 branch --unset-upstream release
    "#);
    a_refusal_behind_a_symbolic_ref_names_the_one_asked_for: check_both_formats(r#"
        git symbolic-ref refs/heads/near refs/heads/release && git symbolic-ref refs/heads/far refs/heads/near
        git symbolic-ref refs/heads/dir/up refs/heads/dir && git symbolic-ref refs/heads/down refs/heads/main/sub
        git config core.filesRefLockTimeout 0
        ---
        each b {}
        | dir/up | down | -t down main
        each test -d .git/refs/heads && : >.git/refs/heads/{}.lock && b -f far topic; rm -f .git/refs/heads/{}.lock 2>/dev/null
        | release | near | far
    "#);
    a_held_reftable_lock_is_reported: check_in_reftable(r#"
        git config reftable.lockTimeout 0 && : >.git/reftable/tables.list.lock
        ---
        each b {}
        | -v | x | -D topic | -m topic x 2>/dev/null | -c topic x 2>/dev/null | -u topic
    "#);
    reflogs_are_kept_as_configured: check_both_formats(r#"
        ---
        each git config core.logAllRefUpdates {}; b a-{} && b --create-reflog b-{} && b -f b-{} topic && b -c a-{} c-{} && b -m a-{} d-{} && b -C c-{} b-{} && b -m main-{}
        | false | always | true
        git -c core.fsync=all -c core.fsyncMethod=fsync branch synced ':/two|   spaced'
    "#);
    the_identity_falls_back_as_in_git: check_both_formats(r#"
        ---
        in unset GIT_COMMITTER_NAME GIT_COMMITTER_EMAIL
        each {} branch x && git branch -c x y && git log -g --format='%gn <%ge>' x && git branch -qD x y
        | git | EMAIL=e@example.com git | git -c user.useConfigOnly | git -c user.name=A -c committer.name=B -c author.email=c
        | git -c user.name= -c user.email= | GIT_COMMITTER_NAME= git
        | GIT_COMMITTER_NAME=... git | git -c user.name=' <A>. ' -c user.email='<a>'
        each GIT_COMMITTER_DATE={} git branch x; git log -g --date=raw --format=%gd x --; b -qD x
        | '2005-04-07T22:13:13' | 'Thu, 07 Apr 2005 22:13:13 +0200' | '@5 -0130' | '2005-04-07T22:13:13,123456789+02:00'
        GIT_COMMITTER_DATE=nonsense git branch -f topic
    "#);
}
