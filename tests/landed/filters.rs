//! Changed-path filters make a search quicker, and never change its answer.

use crate::support::{Sandbox, has_git};
use fastrand::Rng;

const VERDICTS: &str =
    "git branch2 --format='%(refname:short) %(landed:main) %(landedat:main) %(likely:main)'";
const WRITE: &str = "commit-graph write --no-progress --reachable";

/// Names with bytes over 0x7f in a block and in the tail of the hash, at several depths.
const PATHS: [&str; 8] = ["a", "b", "é", "dir/c", "dir/naïve", "dïr/ü/d", "dir/sub/e", "x/日本"];

/// A script that makes `main`, and topics that are squashed, picked, altered, merged or left open.
/// `between` runs a few times on the way.
fn history(seed: u64, between: impl Fn(&mut Rng) -> String) -> String {
    let mut rng = Rng::with_seed(seed);
    let mut script = format!(
        "git init -q -b main work && cd work && git config maintenance.auto false
        edit() {{ sed \"$2s/.*/line $2 now says $3/\" \"$1\" >new && mv new \"$1\" && git commit -qam \"Edit $3\"; }}
        for path in {}; do mkdir -p $(dirname $path) && seq -f \"line %g of $path\" 200 >$path; done
        git add . && git commit -qm start\n",
        PATHS.join(" ")
    );
    for step in 0..16 {
        let [first, second, other] = [(); 3].map(|()| PATHS[rng.usize(..PATHS.len())]);
        let line = 12 * step;
        script += &format!(
            "export GIT_COMMITTER_DATE='{} +0000'
            git switch -qc topic{step} && edit {first} {} one{step} && edit {second} {} two{step}
            git switch -q main && edit {other} {} other{step}\n",
            1_700_000_000 + step * 60,
            line + 1,
            line + 5,
            line + 9
        );
        let squash = format!("git merge -q --squash topic{step} >/dev/null");
        script += &match rng.u8(..7) {
            0 => format!("{squash} && git commit -qm squash\n"),
            1 => format!("git cherry-pick topic{step}~ topic{step}\n"),
            2 => format!("{squash} && edit {second} {} reviewed{step}\n", line + 5),
            3 => format!("git merge -q --no-ff -m merge topic{step}\n"),
            // Too many paths for a filter, which then has every bit set.
            4 => format!(
                "{squash} && mkdir many{step} && touch $(seq -f many{step}/%g 600) && git add . && git commit -qm many\n"
            ),
            5 => "git commit -q --allow-empty -m nothing\n".into(),
            _ => String::new(),
        };
        if step % 5 == 4 {
            script += &between(&mut rng);
        }
    }
    script
}

#[test]
fn verdicts_are_the_same_with_and_without_filters() {
    if !has_git((2, 46), "filters of version 2") {
        return;
    }
    // A layer with filters of either version and any size, with only a few, or with none.
    let layer = |rng: &mut Rng| {
        let options =
            ["--changed-paths", "--changed-paths --max-new-filters=12", "--no-changed-paths"];
        format!(
            "GIT_TEST_BLOOM_SETTINGS_NUM_HASHES={} git -c commitGraph.changedPathsVersion={} {WRITE} --split=no-merge {}\n",
            rng.u8(1..9),
            rng.u8(1..3),
            options[rng.usize(..options.len())]
        )
    };
    let seeds = std::env::var("FILTER_SEEDS").map_or(3, |count| count.parse().unwrap());
    for seed in 1..=seeds {
        let repo = Sandbox::new(&history(seed, layer));
        let expected = repo.sh(&VERDICTS.replace("git", "git -c core.commitGraph=false"));
        assert!(expected.contains("squashed") || expected.contains("rebased"), "{expected}");
        assert_eq!(repo.transcript(VERDICTS), expected, "seed {seed}, a chain");
        for version in [1, 2] {
            repo.sh(&format!(
                "rm -rf .git/objects/info/commit-graph*
                git -c commitGraph.changedPathsVersion={version} {WRITE} --changed-paths"
            ));
            assert_eq!(repo.transcript(VERDICTS), expected, "seed {seed}, version {version}");
        }
    }
}

/// The index takes 512 commits at a time, and their filters 4,096 at a time.
#[test]
fn squashes_are_found_all_along_a_long_history_whose_newest_commits_lack_filters() {
    const SQUASHES: [u32; 8] = [1, 511, 512, 4095, 4096, 4097, 8191, 8900];
    let commit = |branch: &str, at: u32| {
        let date = 1_600_000_000 + at;
        format!("commit refs/heads/{branch}\ncommitter A <a@example.com> {date} +0000\ndata 0\n")
    };
    let work = |at: u32| format!("M 644 inline dir/{at:04}\ndata 5\n{at:04}\n");
    let mut stream = commit("main", 0);
    for at in SQUASHES {
        stream += &(commit(&format!("topic{at:04}"), 0) + "from refs/heads/main\n" + &work(at));
    }
    for at in 1..9000 {
        stream += &commit("main", at);
        stream.extend(SQUASHES.contains(&at).then(|| work(at)));
    }
    let repo = Sandbox::new("git init -q -b main work && cd work");
    std::fs::write(repo.cwd.join("stream"), stream).unwrap();
    repo.sh(&format!(
        "git fast-import --quiet <stream
        git rev-parse main~600 | git commit-graph write --stdin-commits --split --changed-paths
        git {WRITE} --split=no-merge --no-changed-paths"
    ));
    let squashes = SQUASHES.map(|at| format!("main~{}", 8999 - at)).join(" ");
    assert_eq!(
        repo.transcript("git branch2 --format='%(landedat:main)' --list 'topic*'"),
        repo.sh(&format!("git rev-parse {squashes}"))
    );
}

/// `topic` was squashed. There are too many commits for the file's checksum to be tested.
fn filtered(version: u8) -> Sandbox {
    Sandbox::new(&format!(
        r#"git init -q -b main work && cd work && git config maintenance.auto false
        for n in $(seq 1100); do
            printf 'commit refs/heads/main\ncommitter A <a@example.com> 1600000000 +0000\ndata 0\n'
        done | git fast-import --quiet
        git switch -qc topic && save one && save two && git switch -q main && save other other
        git merge -q --squash topic && git commit -qm squash
        git -c commitGraph.changedPathsVersion={version} {WRITE} --changed-paths"#
    ))
}

/// Let `change` alter the chunk `name` of the commit-graph.
fn alter(repo: &Sandbox, name: &[u8; 4], change: impl Fn(&mut [u8])) {
    let path = repo.cwd.join(".git/objects/info/commit-graph");
    let mut data = std::fs::read(&path).unwrap();
    let rows = data[8..].as_chunks::<12>().0;
    let at = rows.iter().position(|row| row.starts_with(name)).unwrap();
    let [start, end] =
        [at, at + 1].map(|at| u64::from_be_bytes(*rows[at].last_chunk().unwrap()) as usize);
    change(&mut data[start..end]);
    std::fs::remove_file(&path).unwrap();
    std::fs::write(&path, data).unwrap();
}

#[test]
fn the_settings_say_which_filters_are_read() {
    if !has_git((2, 46), "filters of version 2") {
        return;
    }
    for version in [1, 2] {
        // With every bit cleared, whoever reads the filters misses the squash.
        let repo = filtered(version);
        alter(&repo, b"BDAT", |chunk| chunk[12..].fill(0));
        for (settings, are_read) in [
            ("", true),
            ("-c commitGraph.readChangedPaths=false", false),
            ("-c commitGraph.readChangedPaths=false -c commitGraph.changedPathsVersion=-1", true),
            ("-c commitGraph.changedPathsVersion=0", false),
            ("-c commitGraph.changedPathsVersion=1", version == 1),
            ("-c commitGraph.changedPathsVersion=2", version == 2),
        ] {
            let landed = repo.transcript(&format!("git {settings} branch2 --landed topic"));
            assert_eq!(landed.is_empty(), are_read, "version {version}, {settings}: {landed}");
        }
    }
}

#[test]
fn damaged_filters_are_ignored_with_a_warning() {
    type Damage = fn(&mut [u8]);
    let faults: [(&[u8; 4], Damage, &str); 3] = [
        (b"BIDX", |chunk| chunk[..4].fill(0xff), "their index is out of order or out of range"),
        (b"BIDX", |chunk| chunk.fill(0x7f), "their index is out of order or out of range"),
        (b"BDAT", |chunk| chunk[4..8].fill(0), "their number of hashes is out of range"),
    ];
    for (name, damage, cause) in faults {
        let repo = filtered(1);
        alter(&repo, name, damage);
        let said = repo.run("--landed topic");
        assert!(
            said.starts_with("  topic\n! warning: ignoring the changed-path filters in "),
            "{said}"
        );
        assert!(said.ends_with(&format!("{cause}\n")) && said.lines().count() == 2, "{said}");
    }
}

#[test]
fn a_submodule_that_the_filters_ignore_is_still_found() {
    let repo = Sandbox::new(&format!(
        r#"git init -q -b main work && cd work && mkdir lib
        printf '[submodule "lib"]\npath = lib\nurl = ./lib\nignore = all\n' >.gitmodules && git add .
        bump() {{ git update-index --add --cacheinfo "160000,$(echo $1 | git hash-object --stdin),lib"
            git update-ref HEAD "$(git commit-tree -m "$2" $(git rev-parse -q --verify HEAD | sed 's/^/-p /') "$(git write-tree)")"; }}
        bump 1 start && git switch -qc topic && bump 2 bump && git switch -q main && bump 2 'bump (#1)'
        git {WRITE} --changed-paths"#
    ));
    assert_eq!(repo.run("--landed topic"), "  topic\n");
}
