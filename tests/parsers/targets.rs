//! For each parser, sound inputs to start from and what must hold for any input at all. The seeded
//! tests and the fuzzer in `t/fuzz` share these.

use bstr::{BString, ByteSlice};
use git_branch2::base::{Result, files::Contents};
use git_branch2::change::journal::frame;
use git_branch2::cli::CommandLine;
use git_branch2::git::config::edit::{ConfigEdit, Key};
use git_branch2::git::config::sections;
use git_branch2::git::config::syntax::{Token, Tokens};
use git_branch2::git::refs::files::packed::Packed;
use git_branch2::git::refs::{self, LogEntry, log, reftable};
use git_branch2::output::format::{Lookups, Template};
use git_branch2::output::terminal::Screen;
use gix::{ObjectId, hash::Kind::Sha1};
use std::path::Path;

pub struct Target {
    pub name: &'static str,
    pub seeds: fn() -> Vec<Vec<u8>>,
    /// Panics if a property fails. Returns whether the input was accepted.
    pub check: fn(&[u8]) -> bool,
}

pub static TARGETS: [Target; 7] = [
    Target { name: "options", seeds: option_seeds, check: options },
    Target { name: "format", seeds: format_seeds, check: format },
    Target { name: "reftable", seeds: table_seeds, check: table },
    Target { name: "packed-refs", seeds: packed_seeds, check: packed_refs },
    Target { name: "reflog", seeds: || vec![LOG.into()], check: reflog },
    Target { name: "config", seeds: config_seeds, check: config },
    Target { name: "journal", seeds: journal_seeds, check: journal },
];

const ID: &str = "1234567890123456789012345678901234567890";
const LOG: &str = "\
0000000000000000000000000000000000000000 1234567890123456789012345678901234567890 A B <a@b> 1700000000 +0130\tcheckout: moving from a to b
1234567890123456789012345678901234567890 abcdef7890123456789012345678901234567890  <> 1 -0800
";

fn id() -> ObjectId {
    ID.parse().unwrap()
}

/// The value, or nothing after an error that names `file`.
fn or_blames<T>(file: &str, result: Result<T>) -> Option<T> {
    result.inspect_err(|error| assert!(error.message.contains_str(file), "{error}")).ok()
}

fn option_seeds() -> Vec<Vec<u8>> {
    let lines = [
        "-vv --abbrev=7 --sort -committerdate --no-color -- a*",
        "-qft --no-track -u origin/main topic",
        "--contains HEAD --no-merged=main --column=dense,row --form %(refname) -ra",
        "--delete-merged origin/* --dry-run --end-of-options -x",
        "--restore topic --track=inherit --color=always",
    ];
    lines.map(|line| line.replace(' ', "\0").into()).into()
}

fn options(input: &[u8]) -> bool {
    let words: Vec<BString> = input.split_str("\0").map(Into::into).collect();
    let line = CommandLine::parse(words.clone());
    assert!(line.operands().iter().all(|operand| words.contains(operand)));
    let outcome = line.check();
    assert!(outcome.as_ref().err().is_none_or(|error| !error.rendered().is_empty()));
    let escaped = CommandLine::parse([&["--".into()], &words[..]].concat());
    assert!(escaped.check().is_ok() && escaped.operands() == words);
    outcome.is_ok()
}

fn format_seeds() -> Vec<Vec<u8>> {
    let formats = [
        "%(if:equals=*)%(HEAD)%(then)%(color:bold #ff0000 17)%(else)%%%0a%(end)",
        "%(align:width=20,position=middle)%(refname:lstrip=-2)%(end)%(objectname:short=9)",
        "%(upstream:track,nobracket)%(*authoremail:mailmap,trim)%(committerdate:format:%Y)",
        "%(trailers:key=a,separator=%x2c,unfold)%(contents:lines=3)%(describe:abbrev=4,match=v*)",
    ];
    let names = git_branch2::output::format::NAMES.iter().map(|name| format!("%({name})").into());
    formats.map(Vec::from).into_iter().chain(names).collect()
}

fn format(input: &[u8]) -> bool {
    let [plain, colored] = [false, true].map(|colored| {
        Template::parse(
            input,
            Screen { colored, ..Screen::default() },
            &mut Lookups::new(&mut |name| {
                Ok((name.len() > 1).then(|| gix::hash::Kind::Sha1.null()))
            }),
        )
    });
    match (plain, colored) {
        (Ok(plain), Ok(colored)) => {
            assert_eq!(plain.atom_count(), colored.atom_count());
            assert!(plain.fixed_size <= input.len() + 100_000 * input.find_iter("align").count());
            true
        }
        (Err(plain), Err(colored)) => {
            assert!(!plain.rendered().is_empty() && plain.message == colored.message);
            false
        }
        _ => panic!("colour decides whether a format is valid"),
    }
}

fn table_seeds() -> Vec<Vec<u8>> {
    let table = |(refs, logs): (usize, u64)| {
        let directory = tempfile::tempdir().unwrap();
        let options =
            reftable::TableOptions { block_size: 256, ..reftable::TableOptions::new(Sha1) };
        let mut addition = reftable::Addition::begin(directory.path(), &options).unwrap();
        for number in 0..refs {
            let values = [
                refs::Referent::Object(id()),
                refs::Referent::Symbolic(refs::FullName::new("refs/x")),
            ];
            let name = format!("refs/heads/{number}");
            addition.set_ref(name.as_bytes(), values.get(number % 3).cloned());
        }
        for index in 1..=logs {
            let entry = log::entries(LOG.as_bytes(), Sha1).nth(index as usize % 3);
            addition.set_log(b"refs/heads/0", index, entry);
        }
        addition.commit().unwrap();
        let list = std::fs::read_to_string(directory.path().join("tables.list")).unwrap();
        std::fs::read(directory.path().join(list.trim())).unwrap()
    };
    [(3, 0), (0, 2), (4, 3), (70, 14)].map(table).into()
}

fn table(input: &[u8]) -> bool {
    or_blames("(memory)", reftable::check_table(input, Sha1)).is_some()
}

fn packed_seeds() -> Vec<Vec<u8>> {
    let refs = format!("{ID} refs/heads/a\n{ID} refs/heads/b/c\n{ID} refs/tags/v\n^{ID}\n");
    let sorted = format!("# pack-refs with: peeled fully-peeled sorted \n{refs}");
    vec![sorted.into(), format!("{ID} refs/heads/z\n{refs}").into()]
}

fn packed_refs(input: &[u8]) -> bool {
    const FILE: &str = "packed-refs";
    let open = |bytes: &[u8]| Packed::parse(Path::new(FILE), Contents::Read(bytes.into()), Sha1);
    let list = |packed: &Packed, prefix: &[u8]| {
        let mut refs = Vec::new();
        let listed = packed.for_each(prefix, |name, id| {
            refs.push((name.to_vec(), id));
            Ok(())
        });
        or_blames(FILE, listed).map(|()| refs)
    };
    let Some(packed) = or_blames(FILE, open(input)) else { return false };
    let name = &b"refs/heads/b"[..];
    or_blames(FILE, packed.find(name));
    let edited = or_blames(FILE, packed.with(&[(name, Some(id())), (b"refs/heads/a", None)]));
    let (branches, Some(mut all)) = (list(&packed, b"refs/heads/"), list(&packed, b"")) else {
        return false;
    };
    let lines = input.lines().filter(|line| !line.starts_with(b"#") && !line.starts_with(b"^"));
    assert_eq!(all.len(), lines.count(), "a line was passed over");
    // A file that only claims to be sorted is searched as git searches it.
    if all.is_sorted_by(|a, b| a.0 < b.0) {
        assert!(all.iter().all(|(name, id)| packed.find(name).unwrap() == Some(*id)));
        let expected = all.iter().filter(|(name, _)| name.starts_with(b"refs/heads/"));
        assert!(branches.unwrap().iter().eq(expected));
        all.retain(|(other, _)| other != name && other != b"refs/heads/a");
        all.push((name.into(), id()));
        all.sort();
        let edited = edited.unwrap().unwrap_or(input.into());
        assert_eq!(list(&open(&edited).unwrap(), b""), Some(all));
    }
    true
}

fn reflog(input: &[u8]) -> bool {
    let entries: Vec<LogEntry> = log::entries(input, Sha1).collect();
    assert!(log::entries(input, Sha1).rev().eq(entries.iter().rev().cloned()));
    assert!(log::entries(&log::text(&entries), Sha1).eq(entries.iter().cloned()));
    entries.len() == input.lines().count()
}

fn config_seeds() -> Vec<Vec<u8>> {
    let files = [
        "a; \"b\"\n[core]\n\tbare = false\n[branch \"x\"]\n\tremote = o\n\tk = v # c\n[branch \"y\"]\n\tk\n",
        "v\n\u{feff}[branch.x] k = \"a\\tb\" \\\n[c]\r\n; note\n[Branch \"x\"][z \"q\\\"\"]\nk=1\nk=2",
        "v\n[branch.x]\rk = a\\\n[c]\nk=1\n",
    ];
    files.map(Vec::from).into()
}

type Entries = Vec<(BString, Option<Vec<u8>>)>;

fn entries(text: &[u8]) -> Option<Entries> {
    let entry = |(token, _)| match token {
        Token::Entry { key, value, .. } => Some((key.into(), value)),
        _ => None,
    };
    Tokens::new(text)
        .map(|token| token.map(entry))
        .filter_map(Result::transpose)
        .collect::<Result<_, _>>()
        .ok()
}

/// The first line is a value to set, and the rest is the file.
fn config(input: &[u8]) -> bool {
    let (value, text) = input.split_once_str("\n").unwrap_or((b"v", input));
    // No argument holds a NUL, and `|` stands for a newline.
    let value = BString::from(value.replace("\0", "").replace("|", "\n"));
    let Some(before) = entries(text) else { return false };
    let apply = |edit: ConfigEdit, text: &[u8], touched: &[&str]| {
        let edited = edit.apply(text).expect("a sound file is refused");
        let after = entries(&edited).unwrap_or_else(|| panic!("{edit:?} breaks the file"));
        let is_other = |(key, _): &&(BString, _)| !touched.iter().any(|t| key.starts_with_str(t));
        assert!(before.iter().filter(is_other).eq(after.iter().filter(is_other)), "{edit:?}");
        (edited, after)
    };
    let values = |entries: &Entries| -> Vec<_> {
        entries.iter().filter(|(key, _)| key == "branch.x.k").map(|entry| entry.1.clone()).collect()
    };
    let (key, ours, both) = (|| Key::new(b"x", "k"), ["branch.x.k"], ["branch.x.", "branch.y."]);
    let (old, new) = (values(&before), Some(value.to_vec()));
    for wanted in [Some(value.clone()), None] {
        let expected: Vec<_> = wanted.iter().map(|_| new.clone()).collect();
        let set = apply(ConfigEdit::Set { key: key(), value: wanted.clone() }, text, &ours);
        assert_eq!(&values(&set.1), if old.len() > 1 { &old } else { &expected });
        let all = ConfigEdit::SetAll { key: key(), values: wanted.into_iter().map(Some).collect() };
        assert_eq!(values(&apply(all, text, &ours).1), expected);
    }
    let added = apply(ConfigEdit::Add { key: key(), value }, text, &ours);
    assert_eq!(values(&added.1), [old, vec![new]].concat());

    let branches = vec![BString::from("x"), "y".into()];
    let mut saved = sections::of_branches(text).unwrap();
    saved.retain(|section| branches.contains(&section.branch));
    for edit in [
        ConfigEdit::Rename { from: "x".into(), to: "y".into() },
        ConfigEdit::Copy { from: "x".into(), to: "y".into() },
        ConfigEdit::Remove(branches.clone()),
    ] {
        let (edited, _) = apply(edit, text, &both);
        let restore = ConfigEdit::Restore { branches: branches.clone(), sections: saved.clone() };
        assert_eq!(values(&apply(restore, &edited, &both).1), values(&before));
    }
    true
}

fn journal_seeds() -> Vec<Vec<u8>> {
    let payload = format!(
        "command 6:-m a b\nundo 1:7\nrename 1:a 1:b\nref 12:refs/heads/a 40:{ID} -\n\
         log-replace {}:{LOG} -\nref 4:HEAD 5:ref:a 5:ref:b\nlog-append 2:x\n\n\
         config-before 1:a 2:10 13:[branch \"a\"]\n\nconfig-splice 1:1 1:2 1:3 1:x\nlock 11:config.lock 9:1.2.3.4.5\n",
        LOG.len()
    );
    let frame = framed(payload.as_bytes());
    vec![[frame::MAGIC, &frame, &frame].concat(), payload.into()]
}

fn framed(payload: &[u8]) -> Vec<u8> {
    let sum = crc32fast::hash(payload);
    let fields = format!("0000000001 001700000000 {:011} {sum:08x}", payload.len());
    let header = format!("D {fields} {:08x}\n", crc32fast::hash(fields.as_bytes()));
    [header.as_bytes(), payload, format!("= {:012}\n", payload.len() + 71).as_bytes()].concat()
}

/// As a file, and as a payload with the right sums, which chance would never find.
fn journal(input: &[u8]) -> bool {
    let parse = |bytes: &[u8]| -> Vec<_> {
        frame::scan(bytes).frames.iter().filter_map(|frame| frame.record(bytes, Sha1)).collect()
    };
    let mut accepted = false;
    for file in [input, &[frame::MAGIC, &framed(input)].concat()] {
        for record in parse(file) {
            let again = parse(&[frame::MAGIC, &frame::encode(&record)].concat());
            assert_eq!(again[0].branches(), record.branches());
            assert_eq!(again[0].objects(Sha1), record.objects(Sha1));
            assert_eq!(again[0].refs, record.refs);
            assert_eq!(again[0].config, record.config);
            accepted = true;
        }
    }
    accepted
}
