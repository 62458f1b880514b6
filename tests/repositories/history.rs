//! Where the objects are, and what history they make.

crate::cases! {
    a_partial_clone_needs_no_fetch: check(r#"
        git -C ../upstream config uploadpack.allowFilter true
        git clone -q --no-checkout --filter=tree:0 "file://$HOME/upstream" ../partial && mv ../upstream ../away
        ---
        in cd ../partial
        usual
    "#);
    an_object_file_emptied_by_a_power_cut_counts_as_missing: check(r#"
        file=.git/objects/$(git rev-parse topic | sed 's,^..,&/,') && rm $file && : >$file
        ---
        each b {}
        | -v | --contains | --merged | -d topic | --format='%(subject)' | new topic
    "#);

    objects_may_come_from_alternates: check(r#"
        git commit-graph write --reachable && git clone -q --shared . ../second && git clone -q --shared ../second ../third
        git -C ../second fetch -q origin 'refs/remotes/origin/*:refs/kept/*' && git -C ../third update-ref refs/remotes/origin/release main~
        ---
        in cd ../third
        usual
        each printf {} >.git/objects/info/alternates; b -vv
        | '# why\n\n../../../work/.git/objects/\n' | '"../../../wor\\153/.git/objects"' | '../../../second/.git/objects\n.\n'
        each printf {} >.git/objects/info/alternates; b -vv
        | '../nowhere\n../../../work/.git/objects\n' | '../../../work/.git/objects\r\n' | ''
    "#);
    packs_may_be_many_and_indexed_together: check_both_formats(r#"
        git config core.compression 0 && git repack -qd && save four && git repack -qd && git multi-pack-index write && save five && git repack -qd && save six
        : >.git/objects/pack/tmp_pack_x && : >.git/objects/pack/pack-orphan.idx
        ---
        usual
        b -a --format='%(objectsize:disk) %(deltabase) %(objectname:short=4)'
        git repack -qad && b -avv
        git repack -qd --cruft && git -c pack.indexVersion=1 repack -qad 2>/dev/null; b -avv
    "#);
    packs_whose_paths_have_one_checksum_are_told_apart: check(r#"
        git config core.compression 0
        like() { git update-ref refs/heads/$1 $(git commit-tree -m $1 -m "$(seq $2)" main:) && git rev-parse $1; }
        pack() { { like $1-1 300; like $1-2 200; } | git pack-objects -q new >sum && for end in idx pack; do mv new-$(cat sum).$end .git/objects/pack/pack-$2.$end; done; }
        pack aaaa plumless && pack bbbb buckeroo && git prune-packed
        ---
        b -v --list 'aaaa*' 'bbbb*'
    "#);
    an_object_counts_once_towards_the_length_of_short_ids: check(r#"
        needs 2.47
        seq 10000 19000 | sed 's/^/blob\ndata 5\n/' | git fast-import --quiet && git repack -qd
        again() { git cat-file --batch-all-objects --batch-check='%(objectname)' | git pack-objects -q .git/objects/pack/$1 >/dev/null; }
        again second && git multi-pack-index write --incremental && save four && again third && git prune-packed && git multi-pack-index write --incremental
        ---
        b -v
        git -c core.multiPackIndex=false branch -v
        each echo {} >.git/objects/info/alternates; b -v
        | . | "$PWD/.git/objects"
        GIT_ALTERNATE_OBJECT_DIRECTORIES=.git/objects git branch -v
        cd .git/objects/pack/multi-pack-index.d && rm -f *$(tail -n 1 *chain).midx && cd ../../../.. && b -v
    "#);
    a_pruned_commit_is_gone_though_the_commit_graph_names_it: check_both_formats(r#"
        git switch -qc gone && save lost && git rev-parse HEAD >../id && git commit-graph write --reachable && git switch -q main
        b -qD gone && b -t follower topic >/dev/null && rm -f .git/objects/$(sed 's,..,&/,' ../id)
        ---
        in id=$(cat ../id)
        each b {}
        | new $id | -f topic $id | new $id~ | new $id^0 | new $id...main | new HEAD@{1} | --merged $id | --no-contains $id | --format="%(ahead-behind:$id)"
        rm -f .git/objects/$(git rev-parse topic | sed 's,..,&/,')
        each b {}
        | --no-merged main | --contains main | --points-at main | -d topic | new topic
    "#);
    tags_that_describe_cannot_use_still_prolong_its_search: check(r#"
        make() { GIT_COMMITTER_DATE="170000000$1 +0000" git commit-tree -m $1 ${2:+-p $2} ${3:+-p $3} main:; }
        git tag -d $(git tag) && root=$(make 1) && long=$(make 3 $(make 2 $root)) && short=$(make 4 $root)
        git tag -am long long $long && git tag -am short short $short && b merged $(make 5 $long $short)
        ---
        each git tag -f light {}; b --format='%(describe) %(describe:tags) %(describe:exclude=light)' --list merged
        | long^0 | long~2 | main | main:
    "#);
    a_delta_base_shows_only_while_the_object_is_not_read: check(r#"
        for n in 1 2 3; do git update-ref refs/heads/like$n $(git commit-tree -m "$(seq 200) $n" main:); done; git repack -qad
        ---
        each b --format='%(deltabase)'{}
        |  -a | '%(objectsize)' | '%(tree)' | '%(*type)' |  --sort=subject | '%(raw:size)' | '%(*upstream)' |  --sort='*refname'
    "#);
    commit_graphs_may_be_split_or_stale: check_both_formats(r#"
        git commit-graph write --reachable --split && save four && git merge -q -s ours topic && git commit-graph write --reachable --split=no-merge
        save five && b later
        ---
        usual
        git -c commitGraph.generationVersion=1 commit-graph write --reachable --changed-paths && save six
        usual
    "#);
    a_damaged_commit_graph_is_passed_over: check(r#"
        git commit-graph write --reachable && mv .git/objects/info/commit-graph good
        ---
        each {} >.git/objects/info/commit-graph; b -vv --contains release 2>/dev/null
        | : | head -c 1200 good | tr C X <good
    "#);
    a_damaged_object_is_an_error_only_when_it_is_read: check(r#"
        file=.git/objects/$(git rev-parse topic | sed 's,..,&/,') && rm -f $file && : >$file
        ---
        b
        b x main
        each b {} 2>/dev/null
        | y topic | --format='%(subject)'
        | -D topic
    "#);
    replace_refs_change_history: check_both_formats(r#"
        git commit-graph write --reachable && git replace --graft topic release && git replace main $(git commit-tree -m replaced -p release main:)
        ---
        usual
        each {} branch -vv --contains origin/main
        | git | git --no-replace-objects | git -c core.useReplaceRefs=false | GIT_REPLACE_REF_BASE=refs/other/ git
        b --format='%(subject) %(objectsize) %(parent) %(raw:size) %(tree)'
        b x topic~ && b y main...topic
    "#);
    grafts_change_history: check(r#"
        git commit-graph write --reachable && { echo '# why'; git rev-parse topic release | xargs; git rev-parse main; } >.git/info/grafts
        ---
        usual
        b --format='%(parent) %(numparent)'
        git config advice.graftFileDeprecated false && echo junk >>.git/info/grafts && b -v
        mv .git/info/grafts elsewhere && GIT_GRAFT_FILE=elsewhere git branch --merged topic
    "#);
    clocks_may_be_wrong: check(r#"
        at 900000000 && save future && b future && at -1600000000 && GIT_AUTHOR_DATE='@1 +0000' save past && at 5 && save present
        ---
        usual
        b --contains future && b --merged future && b -d future
        git commit-graph write --reachable
        usual
    "#);
    dates_and_people_may_be_odd: check(r#"
        odd() { printf "tree $(git rev-parse main:)\nauthor $2\ncommitter $2\n\n$1\n" | git hash-object -t commit -w --literally --stdin >.git/refs/heads/$1; }
        odd zero 'A <a@b> 0 +0000' && odd negative 'A <a@b> -5 +0000' && odd far 'A <a@b> 99999999999 +0000' && odd huge 'A <a@b> 99999999999999999999 +0000'
        odd zone 'A <a@b> 1600000000 +051800' && odd short-zone 'A <a@b> 1600000000 -5' && odd no-zone 'A <a@b> 1600000000' && odd no-date 'A <a@b>'
        odd no-name '<a@b> 1600000000 +0000' && odd no-email 'A 1600000000 +0000' && odd two 'A <a@b> <c@d> 1600000000 +0000' && odd spaces ' A  < a@b >  1600000000  -0000'
        ---
        b -v --no-merged
        each b --sort={} --format='%(refname) %({})'
        | author | authorname | authoremail | authoremail:localpart | authoremail:trim,mailmap | authordate | committerdate | creatordate:iso-strict | authordate:raw | authordate:relative
        b -D negative two huge; git commit-graph write --reachable 2>/dev/null; b --sort=committerdate
    "#);
    messages_may_be_odd_or_in_other_encodings: check(r#"
        odd() { printf "tree $(git rev-parse main:)\nauthor Zo\353 <a@b> 1 +0000\ncommitter A <a@b> 1 +0000\n$2" | git hash-object -t commit -w --literally --stdin >.git/refs/heads/$1; }
        odd latin 'encoding ISO-8859-1\n\ncaf\351\n' && odd sjis 'encoding Shift_JIS\n\n\223\372\226\173\n' && odd unknown 'encoding nonsense\n\ncaf\351\n'
        odd none '' && odd empty '\n' && odd blank '\n\n\n  \nlate\n' && odd crlf '\none\r\ntwo\r\n\r\nbody\r\n' && odd nul '\nbefore\0after\n' && odd unended '\nx'
        odd signed 'gpgsig -----BEGIN PGP SIGNATURE-----\n \n x\n -----END PGP SIGNATURE-----\n\nsigned\n' && odd escape '\n\033[31mred\ttab  \n'
        ---
        b -v
        git -c i18n.logOutputEncoding=ISO-8859-1 branch -v
        each b --format='%(refname) [%({})]'
        | subject | body | contents | contents:body | contents:lines=2 | subject:sanitize | authorname | raw
        git checkout -q --detach latin && b -v
    "#);
    a_mailmap_may_be_a_file_or_a_blob: check(r#"
        printf '# why\nProper <proper@example.com> <TEST@example.com>\r\n' >.mailmap && git add .mailmap && git commit -qm map && git clone -q --bare . ../bare.git
        echo 'Other <other@example.com> Test <test@example.com>' >../map && mkdir sub
        ---
        each git {} branch --format='%(authorname:mailmap) %(committeremail:mailmap)'
        | -C . | -C sub | -C .git | -C ../bare.git | -c mailmap.file=~/map | -c mailmap.blob=main:.mailmap -C .git | -c mailmap.blob=main: | -c mailmap.file=nowhere
    "#);
}
