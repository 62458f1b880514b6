//! Variables that are empty, relative or missing.

crate::cases! {
    an_empty_or_relative_home_never_makes_the_work_tree_the_config: check(r#"
        mkdir -p sub .config/git git rel && for file in .gitconfig .config/git/config git/config rel/.gitconfig; do printf '[branch]\nsort = -refname\n' >$file; done
        printf '[branch]\nsort = -refname\n' >sorted
        ---
        each {} git branch
        | HOME= | HOME=. | HOME=rel | env -u HOME | XDG_CONFIG_HOME= | XDG_CONFIG_HOME=. | HOME= XDG_CONFIG_HOME=
        | GIT_CONFIG_GLOBAL= | GIT_CONFIG_GLOBAL=sorted | GIT_CONFIG_NOSYSTEM= GIT_CONFIG_SYSTEM= | GIT_CONFIG_NOSYSTEM=0 GIT_CONFIG_SYSTEM=sorted
        each cd sub && {} git branch
        | HOME= | HOME=rel | HOME=.. | GIT_CONFIG_GLOBAL=sorted | GIT_CONFIG_GLOBAL=../sorted
        each {} git -c include.path='~/sorted' branch
        | HOME= | HOME=. | env -u HOME | HOME=$PWD/
        each {} git -c includeIf.gitdir:~/.path=$PWD/sorted branch
        | HOME= | HOME=. | env -u HOME | HOME=/ | PWD= | PWD=.
        HOME= git -c core.hooksPath='~' branch x
    "#);
    empty_variables_that_point_at_a_repository: check(r#"
        git replace topic release && git rev-parse main >boundary && mkdir sub
        ---
        each {}= git branch -v --contains release
        | GIT_DIR | GIT_WORK_TREE | GIT_COMMON_DIR | GIT_OBJECT_DIRECTORY | GIT_ALTERNATE_OBJECT_DIRECTORIES | GIT_INDEX_FILE
        | GIT_GRAFT_FILE | GIT_SHALLOW_FILE | GIT_REPLACE_REF_BASE | GIT_NO_REPLACE_OBJECTS | GIT_NAMESPACE | GIT_REFERENCE_BACKEND
        | GIT_CEILING_DIRECTORIES | GIT_DISCOVERY_ACROSS_FILESYSTEM | GIT_IMPLICIT_WORK_TREE | GIT_EXEC_PATH | SUDO_UID
        | GIT_CONFIG_COUNT | GIT_CONFIG_PARAMETERS | GIT_CONFIG | GIT_TEST_ASSUME_DIFFERENT_OWNER
        each cd sub && {} git branch -v --contains release
        | GIT_DIR=../.git | GIT_WORK_TREE=.. | GIT_WORK_TREE=. | GIT_COMMON_DIR=.git | GIT_COMMON_DIR=../.git | GIT_OBJECT_DIRECTORY=.git/objects | GIT_OBJECT_DIRECTORY=../.git/objects
        | GIT_SHALLOW_FILE=boundary | GIT_SHALLOW_FILE=../boundary | GIT_ALTERNATE_OBJECT_DIRECTORIES=: | GIT_CEILING_DIRECTORIES=.. | GIT_REPLACE_REF_BASE=refs/$LATIN/ | GIT_REPLACE_REF_BASE=/
        each cd .git && {} git branch
        | GIT_COMMON_DIR= | GIT_DIR=. GIT_COMMON_DIR= | GIT_DIR=. GIT_OBJECT_DIRECTORY=
        each cd sub && GIT_INDEX_FILE={} git branch --points-at :file
        | '' | .git/index | nowhere
    "#);
    empty_variables_about_the_user: check(r#"
        git config user.name Configured && git config user.email configured@example.com
        ---
        each {}= git branch -f x topic && git branch -D x
        | GIT_COMMITTER_NAME | GIT_COMMITTER_EMAIL | EMAIL | GIT_ADVICE | GIT_QUARANTINE_PATH | TZ | LC_ALL
        each {} git branch --edit-description
        | GIT_EDITOR= | EDITOR= | TERM=xterm VISUAL= | TERM= VISUAL=true | TERM=dumb VISUAL=true
        each {} git branch -a --column
        | COLUMNS= | COLUMNS=0 | COLUMNS=-5 | COLUMNS=40x | COLUMNS=+40 | COLUMNS=' 40' | COLUMNS=99999999999999999999
        each {} git branch
        | GIT_PAGER_IN_USE= TERM=xterm | GIT_PAGER_IN_USE=1 TERM= | GIT_PAGER_IN_USE=1 TERM=xterm
    "#);
    a_search_follows_the_locale: check(r#"
        save 'déjà vu' && git branch seen && save 'über'
        ---
        each env -u LC_ALL {} git branch --points-at ':/d.j'
        | LC_ALL=C.UTF-8 | LC_CTYPE=C.UTF-8 | LANG=C.UTF-8 | LC_ALL= LANG=C.UTF-8 | LC_ALL=C LC_CTYPE=C.UTF-8 | LC_ALL=nowhere
        each LC_ALL=C.UTF-8 git branch --points-at {}
        | ':/[é]' | 'main^{/^[[:alpha:]]ber}' | ":/$LATIN"
    "#);
}
