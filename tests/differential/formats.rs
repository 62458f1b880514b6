//! Random formats and sort keys.

use crate::dice::Dice;

const ATOMS: &[&str] = &[
    "refname", "refname:<style>", "refname:<style>", "symref", "symref:<style>", "HEAD", "flag", "worktreepath",
    "<side>", "<side>:<style>", "<side>:track", "<side>:track,nobracket", "<side>:trackshort", "<side>:remotename", "upstream:remoteref",
    "ref:push:remoteref", "objectname", "objectname:<length>", "objecttype", "objectsize", "objectsize:disk", "deltabase", "tree", "tree:<length>",
    "parent", "parent:<length>", "numparent", "object", "type", "tag", "<role>", "creator", "<role>name", "<role>email", "<role>email:trim",
    "<role>email:localpart", "2.43:<role>name:mailmap", "2.43:<role>email:mailmap,trim", "2.43:<role>email:localpart,mailmap", "<role>date", "creatordate",
    "2.45:<role>date:<date>", "2.45:creatordate:<date>", "subject", "subject:sanitize", "body", "contents", "contents:subject", "contents:body", "contents:signature",
    "2.45:contents:size", "contents:lines=<n>", "trailers", "ref:trailers:<trailer>", "ref:trailers:<trailer>,<trailer>", "ref:contents:trailers:<trailer>", "raw:size", "raw",
    "2.43:signature", "2.43:signature:grade", "2.43:signature:signer", "2.43:signature:trustlevel", "ref:describe", "ref:describe:tags", "ref:describe:tags,abbrev=<n>",
    "ref:describe:match=v*", "ref:describe:tags=yes,exclude=c*", "2.45:ahead-behind:main", "2.45:ahead-behind:HEAD", "ref:ahead-behind:c<n>", "ref:is-base:main",
];

/// What git refuses, or takes although the manual does not offer it.
const ODD_ATOMS: &[&str] = &[
    "ref:", "ref:*", "nothing", "Refname", "refname:bad", "ref:refname:", "refname:lstrip=x", "objectname:short=0", "objectname:long", "objecttype:x", "ref:HEAD:x",
    "upstream:bad", "ref:upstream:track,short", "ref:upstream:nobracket", "contents:bad", "contents:lines=-1", "ref:authordate:bad", "ref:authoremail:bad", "ref:authorname:bad", "ref:author:x",
    "trailers:bad", "ref:trailers:key", "ref:describe:bad", "ref:describe:abbrev=-1", "ahead-behind", "ref:ahead-behind:nowhere", "ref:is-base", "ref:signature:bad", "ref:rest", "color", "color:bad",
    "ref:align", "ref:align:x", "ref:if:bad", "ref:if", "ref:then", "ref:else", "ref:end", "ref:align:5", "ref:body:x", "raw:x", "ref:tag:x", "ref:flag:x",
];

pub fn word(dice: &mut Dice, kind: &str) -> Option<String> {
    let templates = match kind {
        "atom" if dice.one_in(40) => ODD_ATOMS,
        "atom" if dice.one_in(12) => &["ref:*<plain>", "<plain>"],
        "atom" | "plain" => ATOMS,
        "side" => &["upstream", "upstream", "push"],
        "role" => &["author", "committer", "author", "committer", "tagger"],
        "style" => &["short", "short", "lstrip=<count>", "rstrip=<count>", "strip=<count>"],
        "count" => &["0", "1", "2", "3", "9", "-1", "-2", "-9"],
        "length" => &["short", "short=1<n>", "short=2", "short=99"],
        "date" => &["<mode>", "<mode>", "<mode>-local", "format:%Y-%m-%d %H:%M %z", "format-local:%a %b %e %s %%", "format:", "auto:short"],
        "mode" => &["default", "relative", "short", "iso", "iso-strict", "iso8601", "rfc", "rfc2822", "raw", "unix", "human"],
        "trailer" => &["only", "unfold", "only=no", "keyonly", "valueonly", "key=Signed-off-by", "key=fixes:", "separator=%x2C", "key_value_separator=="],
        "color" => &["red", "bold blue", "reset", "#ff8000 ul", "208 black", "brightgreen", "no-bold", "normal", "default"],
        "align" => &["1<n>", "2<n>,right", "middle,1<n>", "width=<n>,position=right", "0"],
        "piece" => &[
            "%(<atom>)", "%(<atom>)", "%(<atom>)", "%(<atom>) ", "%(<atom>)|", "%(<atom>)<piece>", "%(refname:short) ", "<text>", "%(color:<color>)",
            "%(align:<align>)<piece>%(end)", "%(if)<piece>%(then)<piece>%(end)", "%(if)%(<atom>)%(then)<piece>%(else)<piece>%(end)",
            "%(if:equals=main)%(refname:short)%(then)<piece>%(end)", "%(if:notequals=)<piece>%(then)y%(else)n%(end)",
        ],
        "text" => &[" ", "", "%%", "%09", "%0a", "%00", "%ff", "%z", "é", "日本", "\\n", "x)"],
        _ => return None,
    };
    Some(dice.fill(templates))
}

pub fn format(dice: &mut Dice) -> String {
    let pieces: String = (0..1 + dice.below(4)).map(|_| dice.fill(&["<piece>"])).collect();
    format!("'{pieces}{}'", if dice.one_in(60) { dice.pick(&["%", "%(", "%(refname"]) } else { "" })
}

pub fn sort_key(dice: &mut Dice) -> String {
    let prefix = dice.pick(&["", "", "", "-", "-", "version:", "-v:"]);
    format!("'{prefix}{}'", dice.fill(&["refname", "committerdate", "authordate", "ref:<atom>", "ref:<atom>", "ref:<atom>", "subject", "upstream", "objectsize"]))
}
