//! Every way of naming a start point.

crate::cases! {
    every_revision_syntax_names_a_start_point: check_both_formats(r#"
        git tag -am tag v1 release && git tag -am again v2 v1 && git tag tree main: && at 5000 && git merge -q --no-ff -m 'Merge it!' topic && git fetch -q
        mkdir sub && at 90000 && save inner sub/file && git stash list
        ---
        each b -f x {}; b --points-at {}
        | @ | HEAD^^2 | @~1^2~ | main^3 | main~99 | main~01 | v2 | v2^{tag} | v2^0 | v1^{commit}~0 | tree | main^{tree} | main:file | main:sub/ | :file | :0:file | :1:file
        | :/two | ':/^t.*e$' | ':/it!' | ':/!x' | ':/(' | 'main^{/one}' | 'topic^{/inner}' | @{u} | topic@{UPSTREAM}~ | @{push} | v1@{u} | @{-1} | @{-1}~ | @{-5}
        | main@{1} | @{2} | HEAD@{1}^ | main@{9} | 'main@{2023-11-15 00:00}' | 'main@{10 years ago}' | main@{now} | main@{nonsense} | FETCH_HEAD | ORIG_HEAD | MERGE_HEAD
        | origin | heads/topic | topic...release | topic... | ... | main..topic | ^main | main^- | "$(git describe)" | "$(git rev-parse main|tr a-f A-F)" | ''
        in cd sub
        | ':/!-inner' | main:./file | :../file | main:../../x | 'main^{/a:b}' | @{u}@{1} | @{-1}@{0} | @@{1} | main@{1}@{1} | main@{-1} | main~4294967297 | config | index | refs/heads
    "#);
    a_name_may_mean_several_refs: check_both_formats(r#"
        b origin/main release && b $(git rev-parse --short topic) release && git update-ref refs/heads/$(git rev-parse topic) release
        git update-ref refs/heads/HEAD main && git tag topic release && git update-ref refs/release heads/topic
        ---
        b -avv 2>/dev/null
        b -a --format='%(refname:short) %(upstream:short)'
        each b -f x {}; b --contains {}; git -c core.warnAmbiguousRefs=false branch -f x {}
        | topic | topic~0 | origin/main | release | HEAD | $(git rev-parse --short heads/topic) | $(git rev-parse heads/topic) | topic@{0} | @{u}
        b -u origin/main && b -d topic
        b -m HEAD saved
    "#);
    a_revision_is_checked_even_where_it_is_not_used: check(r#"
        ---
        each b {}
        | --points-at nowhere --no-points-at | --points-at main --no-points-at x | --sort=ahead-behind:nowhere -l main | --format='%(is-base:nowhere)%(nothing)'
        | --format='%(if)%(then)%(authordate:bad)%(end)' | -D nowhere @{-9}@{u} x@{u} | --forked '\main' | -m --delete-merged nowhere
        | --merged=nowhere -h | --merged=main -h | --track=inherit main/x origin/main | --column --format='a%00b' | --format='%(align:3,right)a%00b%(end)%(align:1)ab%00c%(end)'
    "#);
    a_push_remote_may_be_a_url: check(r#"
        git remote set-url origin /u/origin && git remote add fork /u/fork && git update-ref refs/remotes/fork/main main
        ---
        in p() { url=$1; shift; for it; do set -- "$@" -c "$it"; shift; done; git -c push.default=current -c branch.main.pushRemote="$url" "$@" branch -l main --contains @{push} --format='%(push) %(push:remotename) %(push:remoteref)'; }
        each p {}
        | /u/fork | /u/fork/ | /u/none | . | '' | /u/fork remote.twin.url=/u/fork | /u/bare remote.bare.url=/u/bare | origin remote.fork.url=origin
        | /u/2 remote.fork.url=/u/2 | /u/fork remote.fork.url= | /u/2 remote.fork.pushurl=/u/2 | /u/fork remote.fork.pushurl=/u/2
        | x:fork url./u/.insteadOf=x: | x:fork url./u/.pushInsteadOf=x: | /v/fork url./v/.insteadOf=/u/ | /w url./v/.insteadOf=/u/ url./w.insteadOf=/u/fork
        | /w/fork url./v/.insteadOf=/u/ url./w/.insteadOf=/u/ | /w/2 url./v/.pushInsteadOf=/u/ remote.fork.url=/w/2 | /v/2 url./v/.pushInsteadOf=/u/ remote.fork.pushurl=/u/2
        | /u/origin push.default=simple | /u/fork push.default=simple | /u/none push.default=simple | /u/none push.default=upstream
        | /u/fork remote.fork.push=refs/heads/main:refs/heads/x | /u/fork remote.fork.mirror push.default=nothing | fork remote.fork.mirror push.default=nothing
    "#);
    a_short_id_may_be_ambiguous: check(r#"
        commits() { for n in $(seq 700); do printf 'commit refs/pile\ncommitter A <a@b> %s +0000\ndata 4\n%03d\nM 644 inline f\ndata 4\n%03d\n\n' $n $n $n; done; }
        commits | git fast-import --quiet
        git cat-file --batch-all-objects --batch-check='%(objectname)' | cut -c-4 | uniq -d | head -n 8 >shared && test $(wc -l <shared) = 8
        ---
        each for id in $(cat shared); do {}; echo $?; done
        | b -f x $id | b --contains $id | b --merged $id | b --points-at $id | b -f x $id~0 | b -f x $id^{commit} | b --points-at $id^{tree} | b -f x v-1-g$id | b -f x $id...$id
        | git -c core.disambiguate=commit branch -f x $id
        for id in $(cat shared); do b at-$id $id^{commit} 2>/dev/null; done; b -v --abbrev=4; b -v
    "#);
}
