//! Finding the repository, and refusing one.

crate::cases! {
    commands_work_from_any_directory_inside: check_both_formats(r#"
        mkdir -p sub/deep sub/fake/.git && ln -s work/sub ../link
        ---
        in cd sub/deep
        usual
        in :
        each (cd {} && b -vv && b -c main x && b -D x; b -D main)
        | .git | .git/objects | sub/fake | ../link
        git -C sub -C deep -C '' branch -v
        git -C nowhere branch
    "#);
    a_bare_repository_has_no_branch_in_use: check_both_formats(r#"
        git clone -q --mirror . ../bare.git
        ---
        in cd ../bare.git
        usual
        each b {}
        | -f main topic | -m main trunk | --create-reflog logged | -m logged still | -D trunk | -v | x
        cd refs && b
        git symbolic-ref HEAD refs/heads/unborn && b -c unborn x; b -u topic unborn; b -m unborn other; b -m last
    "#);
    a_git_file_leads_to_the_repository: check(r#"
        mv .git ../store && echo 'gitdir: ../store' >.git && mkdir sub
        ---
        usual
        each printf {} >.git; b -v; (cd sub; b -D main)
        | "gitdir: $HOME/store\r\n" | 'gitdir: ../store/'
        | 'gitdir: ../store \n' | 'gitdir:../store' | 'gitdir: \n' | 'gitdir: ../nowhere' | '' | 'gitdir: ../store\nmore\n'
        rm .git && ln -s ../store .git && b -v && b -D main
    "#);
    head_may_be_unborn_a_link_or_broken: check(r#"
        git init -q -b start ../empty
        ---
        rm .git/HEAD && ln -s refs/heads/topic .git/HEAD
        usual
        rm .git/HEAD && echo 'ref: refs/heads/unborn' >.git/HEAD
        usual
        each (cd ../empty && b {})
        | -avv | --show-current | x | -m other | -c copy | -u x | --contains | -d other | --edit-description
        each echo {} >.git/HEAD; b -v; b --show-current; b x; b -d release
        | junk | 'ref: refs/tags/x' | 'ref: refs/heads/a..b' | 'ref: refs/remotes/origin/main' | 'ref: main' | 'ref: refs/heads/.invalid'
        | 1111111111111111111111111111111111111111 | 0000000000000000000000000000000000000000
    "#);
    variables_name_the_parts_of_a_repository: check(r#"
        mkdir sub ../private ../tree && cp .git/HEAD ../private && cp -R .git/objects ../more
        ---
        in cd .. && export GIT_DIR=work/.git
        usual
        in :
        each (export {}; b -vv; b -f x origin/main; b -D x main)
        | GIT_DIR=.git | GIT_DIR=.git/ | GIT_DIR=$PWD/.git GIT_WORK_TREE=../tree | GIT_WORK_TREE=sub | GIT_WORK_TREE=.. | GIT_DIR=nowhere | GIT_DIR=.
        | GIT_DIR=../private GIT_COMMON_DIR=$PWD/.git | GIT_COMMON_DIR=nowhere | GIT_OBJECT_DIRECTORY=../more | GIT_OBJECT_DIRECTORY=nowhere
        | GIT_OBJECT_DIRECTORY=../tree GIT_ALTERNATE_OBJECT_DIRECTORIES=:$HOME/upstream/.git/objects:../more | GIT_NAMESPACE=space | GIT_INDEX_FILE=none | GIT_OPTIONAL_LOCKS=0
        | GIT_CONFIG=nowhere | GIT_DEFAULT_HASH=sha256 | GIT_FLUSH=1 | GIT_LITERAL_PATHSPECS=1 | GIT_REF_PARANOIA=0 | GIT_DISCOVERY_ACROSS_FILESYSTEM=bad
        | GIT_DIR= | GIT_WORK_TREE= | GIT_WORK_TREE=no/where | GIT_COMMON_DIR= | GIT_OBJECT_DIRECTORY= | GIT_QUARANTINE_PATH=x | GIT_ADVICE=bad | GIT_REFERENCE_BACKEND=bad
        | GIT_OBJECT_DIRECTORY=../tree GIT_ALTERNATE_OBJECT_DIRECTORIES='"../mo\162e"' | GIT_COMMON_DIR=.git | GIT_COMMON_DIR=$PWD/.git
        GIT_ALTERNATE_OBJECT_DIRECTORIES=../nowhere git branch -v
        each git {} branch -vv
        | --git-dir=.git | --git-dir .git --work-tree sub | --bare | -C .git --bare | --namespace=x | --no-replace-objects | --no-advice | --no-lazy-fetch | -P | --no-optional-locks
    "#);
    a_ceiling_stops_the_search: check(r#"
        mkdir -p a/b && ln -s work ../link
        ---
        each cd a/b && GIT_CEILING_DIRECTORIES={} git branch
        | $HOME/work | $HOME/work/ | $HOME/work/a/b:$HOME | $HOME/link | :$HOME/link | ../.. | $HOME/wor | x:$HOME/work/a
        cd .. && b
        cd .. && b --unknown
    "#);
    the_config_can_move_the_work_tree: check(r#"
        mkdir ../tree
        ---
        each git config {}; b -vv; b -f main; b --format='%(worktreepath)'; git config --unset core.worktree; git config core.bare false
        | core.worktree ../../tree | core.bare true | core.worktree $HOME/tree
        git config --unset core.bare; cd .git; b -f main; b x
        git config core.worktree ../../nowhere; b -v
    "#);
    another_owners_repository_needs_safe_directory: check(r#"
        git clone -q --bare . ../bare.git && git worktree add -q ../linked topic && git config safe.directory '*'
        ---
        in export GIT_TEST_ASSUME_DIFFERENT_OWNER=1
        each git -c safe.directory={} branch
        | '*' | $PWD | $HOME | '~/work'
        each (cd {} && b)
        | . | .git | ../bare.git | ../linked
        GIT_DIR=.git git branch
        git config --global safe.directory $PWD && b && git -c safe.directory= branch
        each git -c safe.directory= -c safe.directory={} branch
        | $PWD/ | "$HOME/*" | "$PWD/*" | . | relative | $PWD/.git | '%(prefix)/x' | ':(optional)/x' | '~nobody-here/x'
    "#);
    a_bare_repository_may_have_to_be_named: check(r#"
        git clone -q --bare . ../bare.git && git worktree add -q ../linked topic && git config --global safe.bareRepository explicit
        ---
        cd ../bare.git && b
        git --git-dir=../bare.git branch
        cd .git && b && cd worktrees/linked && b
        cd ../bare.git && git -c safe.bareRepository=bad branch
        cd ../bare.git && git config --global safe.bareRepository bad; b
    "#);
    an_unknown_version_or_extension_is_refused: check(r#"
        cp .git/config good
        ---
        each { cat good; printf '[core]\nrepositoryformatversion=%s\n[extensions]\n%s\n' {}; } >.git/config; b; b -f x
        | 2 '' | 1 future=1 | 0 future=1 | 1 noop | 0 objectformat=sha1 | 1 objectformat=md5 | 1 preciousObjects | 1 worktreeConfig | x ''
        | 1 refstorage=other | 0 refstorage=files | 1 relativeWorktrees | 1 partialclone | 1 objectformat | 1 refstorage | 1 preciousObjects=x | 1 relativeWorktrees=x
        | -1 future | 1 refstorage=FILES | 1 refstorage=files:// | 1 objectformat=sha256 | 1 refstorage=reftable
    "#);
    refs_may_be_kept_in_another_directory: check(r#"
        needs 2.45
        for format in files reftable; do git clone -q --ref-format=$format ../upstream ../in-$format; done
        git -C ../in-files worktree add -q ../linked && git -C ../in-reftable worktree add -q ../linked2 && cd ..
        stub() { echo 'ref: refs/heads/.invalid' >$1/HEAD && mkdir -p $1/refs && echo elsewhere >$1/refs/heads; }
        move() { mkdir -p $2 && for part in HEAD refs logs packed-refs reftable; do test ! -e $1/$part || mv $1/$part $2; done && stub $1; }
        move in-files/.git files.refs && move in-files/.git/worktrees/linked files.refs/worktrees/linked
        move in-reftable/.git reftable.refs && move in-reftable/.git/worktrees/linked2 reftable.refs/worktrees/linked2 && rm -r reftable.refs/HEAD reftable.refs/refs
        for format in files reftable; do git config -f in-$format/.git/config core.repositoryformatversion 1 && git config -f in-$format/.git/config extensions.refstorage $format://$HOME/$format.refs; done
        ---
        in cd ../in-files
        usual
        in cd ../linked2
        usual
        in :
        each cd {} && b -m renamed && b -vv
        | ../linked | ../linked2
        GIT_REFERENCE_BACKEND=files://$HOME/files.refs git branch
        GIT_REFERENCE_BACKEND=files://$HOME/nowhere git branch
    "#);
}
