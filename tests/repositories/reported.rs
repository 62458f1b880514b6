//! Kinds of repository that have tripped other implementations of git.

crate::cases! {
    a_repository_migrated_to_reftable_works: check(r#"
        needs 2.46
        rm -r .git/logs && git refs migrate --ref-format=reftable && tip=$(git rev-parse topic) && b -f topic main && b -f topic $tip
        ---
        b -avv
        b new && b -D release
        b -m topic deep/topic && b -c main copy
        usual
        git pack-refs && git log -g --all --oneline
    "#);
    packed_refs_may_lack_a_header_or_be_unsorted: check(r#"
        git tag -am tag v1 && git pack-refs --all && grep -v '^[#^]' .git/packed-refs | sort -r -k2 >p && mv p .git/packed-refs
        ---
        b -avv --contains v1
        b -D topic
        usual
    "#);
    remote_branches_are_sorted_where_packed_refs_only_claims_to_be: check(r#"
        for name in a b c d e f g h; do git update-ref refs/remotes/z/$name main; done && git pack-refs --all
        sed 's,z/g$,z/H,; s,z/h$,z/g,; s,z/H$,z/h,' .git/packed-refs >p && mv p .git/packed-refs
        ---
        b -r
    "#);
    hundreds_of_branches_are_compared_while_their_tips_are_read: check(r#"
        for n in $(seq 300); do echo "create refs/heads/n$n $([ $((n % 2)) = 0 ] && echo main || echo topic)"; printf '[branch "n%s"]\nremote = .\nmerge = refs/heads/release\n' $n >>.git/config; done >updates && git update-ref --stdin <updates
        git pack-refs --all && git repack -adq && git commit-graph write --reachable
        ---
        b -avv | cksum && b -avv | sed -n '2,3p;$p'
        git rev-parse main^{tree} >.git/refs/heads/n2 && b -avv | sed -n '112,114p;$p'
    "#);
    a_damaged_packed_refs_is_refused_alike: check(r#"
        git pack-refs --all && cp .git/packed-refs good && id=$(git rev-parse main) && git update-ref refs/heads/main topic
        ---
        each id=$(git rev-parse origin/main 2>/dev/null); {} >.git/packed-refs; b -a; b -v; cp good .git/packed-refs
        | : | head -n 1 good | printf %s "$(cat good)" | sed 's/$/\r/' good | sed '1s/.*/# other/' good | sed 3s/^./x/ good
        | sed 3p good | sed '3s/$/ x/' good | sed 3G good | sed "2a^$id" good | sed '3a^x' good
    "#);
    a_loose_ref_shadows_a_packed_one: check(r#"
        for name in a- a/b a0; do b $name; done; git pack-refs --all
        for name in a- a/b a0; do b -f $name topic; done
        ---
        b --format='%(refname) %(flag) %(objectname)'
        b -D a/b && b -m a- a && b -C a0 release
        usual
    "#);
    a_name_can_be_blocked_by_a_packed_ref: check(r#"
        b child && b bugfix/one && git pack-refs --all
        ---
        each b {}
        | child/grandchild | bugfix | -m child child/grandchild | -m child/grandchild child | -d bugfix/one | bugfix
    "#);
    a_config_saved_on_windows_keeps_its_bytes: check(r#"
        { printf '\357\273\277'; sed 's/$/\r/' .git/config; } >saved && mv saved .git/config
        ---
        b -vv
        each b {}
        | -m topic renamed | --unset-upstream release | -u origin/release renamed
        usual
    "#);
    a_config_typed_by_a_person_keeps_its_bytes: check(r#"
        printf '[Branch "mine"] # kept\n  Remote=origin ; why\n  MERGE = "refs/heads/\\\nmain"\n[branch.old]\n\tremote = .\n\tmerge = refs/heads/main\n[branch "mine"]\n\trebase\n' >>.git/config
        b mine && b old
        ---
        each b {}
        | -vv | -c mine yours | -m old older | -u release mine | --unset-upstream mine | -D mine
        usual
    "#);
    names_may_hold_punctuation: check_both_formats(r#"
        ---
        each b {}
        | 'fix]1' origin/main | 'fix#2;x' origin/main | 'say"hi"' origin/main | -m 'say"hi"' '100%(x)' | -c 'fix]1' '{a,b}' | -vv | -d 'fix]1' 'fix#2;x'
    "#);
    refspecs_may_be_negative_or_partial: check(r#"
        git config --add remote.origin.fetch '^refs/heads/*-deploy'
        git config --add remote.origin.fetch '+refs/heads/package-*:refs/remotes/pkg/*'
        git config --add remote.origin.fetch '+refs/pull/*/head:refs/remotes/pr/*'
        git config --add remote.origin.fetch 'refs/heads/one:refs/kept/one' && git config --add remote.origin.fetch 'short:refs/remotes/short'
        for ref in remotes/pkg/a remotes/origin/x-deploy remotes/pr/7 kept/one remotes/short; do git update-ref refs/$ref main; done
        ---
        each b {}
        | a pkg/a | deploy origin/x-deploy | seven pr/7 | one kept/one | s short | -vv | --format='%(upstream) %(upstream:remoteref) %(push)'
        each git -c remote.other.fetch={} branch -vv
        | bad:*:x | 'refs/heads/*:refs/x' | '^a:b' | '' | : | +
    "#);
    an_upstream_may_be_local_a_pull_request_or_a_url: check(r#"
        b -q --track stacked topic && b pr && b url
        git config branch.pr.remote origin && git config branch.pr.merge refs/pull/9/head
        git config branch.url.remote ../upstream && git config branch.url.merge refs/heads/main
        git config --add branch.topic.merge refs/heads/release
        ---
        usual
        each b {}
        | x url@{u} | x pr@{u} | --track=inherit y topic | -d stacked | -d pr url | --unset-upstream topic | -u main topic
    "#);
    names_need_not_be_utf8: check_both_formats(r#"
        b "$LATIN" origin/main && b 日本語 && b écran
        ---
        usual
        COLUMNS=40 b --column=always
        b -m "$LATIN" cafe
    "#);
    a_shallow_clone_ends_where_it_was_cut: check(r#"
        git clone -q --depth=1 --no-single-branch "file://$HOME/upstream" ../thin && cd ../thin
        save four && b -q release origin/release
        ---
        in cd ../thin
        usual
        each b {}
        | -d release | x origin/main~ | x main...origin/release | --format='%(parent) %(numparent)'
    "#);
    stray_files_among_refs_are_passed_over: check(r#"
        cd .git/refs/heads && echo junk >.DS_Store && : >topic.lock && : >empty && echo junk >desktop.ini
        cp main 'main (conflicted copy)' && cp main 'main~' && mkdir -p hollow/inside && head -c 41 /dev/zero >zeroed
        ---
        b -avv
        b hollow
        usual
        each b {}
        | -D topic | -D empty | empty | -f zeroed | -D 'main (conflicted copy)' | -m 'main~' saved | -D .DS_Store | -m desktop.ini x | --points-at main | x empty
    "#);
    a_loose_ref_may_be_typed_by_hand: check(r#"
        id=$(git rev-parse main) && cd .git/refs/heads
        printf %s $id >bare && printf '%s\r\n' $id >crlf && echo "$id words" >more && echo $id | tr a-f A-F >upper && echo " $id" >indented
        echo ${id}0 >long && printf 'ref:refs/heads/topic  \n\n' >tight && ln -s main link && ln -s refs/heads/topic old-link && ln -s nowhere dead
        ---
        b -v --format='%(refname) %(symref) %(flag) %(objectname)'
        b -vv
        b -m crlf x && b -f upper topic && b -d bare more
        b -D tight link old-link
        b -D dead long
    "#);
    a_ref_may_point_at_nothing_or_at_the_wrong_kind: check(r#"
        git tag -am tag v1 && cd .git/refs/heads && git rev-parse v1 >tagged && git rev-parse main: >tree && git rev-parse main:file >blob
        git rev-parse main | tr 0-9a-e 1-9a-f >missing && git rev-parse main | tr 1-9a-f 0 >null
        git symbolic-ref refs/heads/loop refs/heads/loop && git symbolic-ref refs/remotes/origin/HEAD refs/remotes/origin/gone
        git config branch.release.remote . && git config branch.release.merge refs/heads/tree
        ---
        each b {}
        | -a | -avv 2>/dev/null | --merged | --contains | --points-at main -l main missing 2>&1|tail -n 1 | --sort=objecttype | --sort=committerdate | --format='%(objectname:short) %(upstream:track)'
        | --format='%(objecttype) %(*objecttype) %(subject)' -l 't*' blob | --format='%(ahead-behind:main)' | x tree | x missing | x null | x loop | x origin
        | -d tree | -d missing | -d null | -d loop | -d release | -m tagged t2 | -c blob b2 | -m missing m2 | -u missing | -f loop | -dr origin/HEAD | -D tree blob missing null 2>/dev/null
    "#);
    symbolic_branches_may_dangle_or_loop: check_both_formats(r#"
        for pair in self:self a:b b:a c:a dangling:nowhere alias:topic two:alias; do git symbolic-ref refs/heads/${pair%:*} refs/heads/${pair#*:}; done
        git symbolic-ref refs/heads/remote refs/remotes/origin/main && git config branch.release.remote . && git config branch.release.merge refs/heads/dangling
        ---
        each b {}
        | -avv | --format='%(push)' | --track=inherit i release | --delete-merged '**' none | -u main release | self | a | c | -f two main | -f remote topic | x two | -t y two | -u alias x | -m alias z | -c alias z | -C main a | -M x self | -m y dangling | -d two | -d c b | dangling | two
    "#);
    each_merge_value_of_a_local_upstream_may_dangle: check(r#"
        for name in one two; do git symbolic-ref refs/heads/$name refs/heads/nowhere; done
        git branch -qu main topic && git config --add branch.topic.merge one && git config --add branch.topic.merge two
        ---
        b -v --list topic
    "#);
    a_reflog_may_be_damaged_or_left_behind: check(r#"
        cd .git/logs && printf 'junk\n\n' >>refs/heads/topic && printf 'cut short\n' >>HEAD && : >refs/heads/release
        cp refs/heads/main refs/heads/stale && mkdir -p refs/heads/hollow/x refs/heads/full && cp refs/heads/main refs/heads/full/x
        ---
        each b {} 2>&1 | sed '/^error: reflog .* is damaged/d'
        | a @{-1} | c topic@{1}
        each b {}
        | stale | hollow | -m topic renamed | -c release r2
        | d release@{0} | e release@{1} | full | -m main trunk
    "#);
    a_very_long_or_deep_name_works_or_fails_alike: check_both_formats(r#"
        ---
        b $(printf 'd/%.0s' $(seq 100))x origin/main && b -vv && b -m d/*/nothing 2>/dev/null
        b $(printf 'n%.0s' $(seq 250))
        b $(printf 'n%.0s' $(seq 255))
        b $(printf 'n%.0s' $(seq 300))
    "#);
    missing_directories_are_made_again: check(r#"
        git pack-refs --all && rm -r .git/refs/* .git/logs .git/hooks .git/info .git/index
        ---
        usual
        b -m trunk
        rm .git/config && b -t x trunk && b -m x y
    "#);
}
