//! Indexes that name objects which have moved or gone, where we do better than git.

use crate::support::{CLONE, Sandbox};

#[test]
fn a_multi_pack_index_that_names_a_removed_pack_hides_no_other_copy() {
    let repo = Sandbox::new(&format!(
        "{CLONE}
        git repack -qad && cd .git/objects/pack && first=$(echo *.pack)
        for end in idx pack; do cp pack-*.$end second.$end; done
        git multi-pack-index write --preferred-pack=$first && rm -f ${{first%pack}}*"
    ));
    assert_eq!(repo.run("--list release --format='%(subject)'"), "one\n");
    assert_eq!(repo.run("new release"), "");
}

#[test]
fn no_ref_is_pointed_at_a_commit_that_only_the_commit_graph_has() {
    let repo = Sandbox::new(&format!(
        "{CLONE}
        git switch -qc gone main && save lost && git tag -am tag tag && git rev-parse HEAD >../id
        git branch child $(git commit-tree -m child -p HEAD HEAD:)
        git commit-graph write --reachable && git switch -q main && git branch2 -qD gone
        rm -f .git/objects/$(sed 's,..,&/,' ../id)"
    ));
    let before = repo.run("");
    for command in ["new child~", "new tag", "-f topic $(cat ../id)", "--undo", "--restore gone"] {
        assert!(repo.run(command).contains("! fatal: "), "{command}");
    }
    assert_eq!(repo.run(""), before);
}
