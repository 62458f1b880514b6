//! Seeded choices, and the names and revisions that one repository's commands share.

use crate::twins::{REFERENCE, VERSION, Version, ignores_case};

/// Words of shell. Neighbours clash: as file and directory, by case, or with a tag or a remote.
const NAMES: &[&str] = &[
    "a",
    "a/b",
    "a/b/c",
    "a-",
    "a0",
    "A",
    "topic",
    "Topic",
    "topic/one",
    "v1",
    "v1.9",
    "v1.10",
    "v1.10-rc1",
    "v01",
    "origin",
    "origin/main",
    "heads/main",
    "tags/v1",
    "refs/heads/x",
    "remotes/origin/dev",
    "x.y",
    "écran",
    "日本語",
    "e\u{301}🌿",
    "\"$LATIN\"",
    "'say\"hi\"'",
    "\"it's\"",
    "'fix#2;x'",
    "'fit]1'",
    "'100%(x)'",
    "'a|b'",
    "a@b",
    "@",
    "abcd",
    "1234",
    "a-rather-long-name/that-takes/most-of-a-line",
    "FETCH_HEAD",
    "x=y",
];

/// More names for where letter case is ignored.
const TWINS: [&str; 9] = ["Main", "DEV", "fix", "Fix", "fix/x", "Fix/x", "FIX/y", "fix/X", "Dev/x"];

const BAD_NAMES: &[&str] = &[
    "''", "HEAD", "a..b", "'a b'", "x.lock", ".x", "x/", "/x", "a//b", "x.", "'a*'", "'a\\b'",
    "a:b", "x~1", "x^", "'a@{b'", "-", "../x", "nowhere",
];

const MARKS: &[&str] = &[
    "@{-1}",
    "@{-1}",
    "@{-2}",
    "@{-9}",
    "@{u}",
    "@{upstream}",
    "@{push}",
    "main@{u}",
    "dev@{U}",
    "@{-1}@{u}",
    "@{-1}x",
    "@{-0}",
];

pub struct Dice {
    random: fastrand::Rng,
    names: Vec<&'static str>,
    clock: usize,
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let start = random.usize(..NAMES.len() - 4);
        let mut names = [&["main", "dev"], &NAMES[start..start + 4]].concat();
        names.extend((0..5).map(|_| NAMES[random.usize(..NAMES.len())]));
        // Before the reference, `@` was not handled alike by every verb.
        names.retain(|&name| *VERSION >= REFERENCE || name != "@");
        if ignores_case() {
            names.extend(random.choose_multiple(TWINS, 4));
        }
        Self { random, names, clock: 0 }
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.random.u32(..limit as u32) as usize
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    /// Whether to try something that git has had since `version`.
    pub fn one_in_since(&mut self, odds: usize, version: Version) -> bool {
        *VERSION >= version && self.one_in(odds)
    }

    /// One of `choices`. One that starts with `2.45:` or `ref:` needs at least that git.
    pub fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        loop {
            let choice = choices[self.below(choices.len())];
            let (since, rest) = match choice.split_once(':') {
                Some(("ref", rest)) => (REFERENCE, rest),
                Some((version, rest)) if version.starts_with("2.") => {
                    ((2, version[2..].parse().unwrap()), rest)
                }
                _ => return choice,
            };
            if *VERSION >= since {
                return rest;
            }
        }
    }

    /// One of `templates`, with each `<kind>` in it replaced by a random word of that kind.
    pub fn fill(&mut self, templates: &[&'static str]) -> String {
        let (mut text, mut rest) = (String::new(), self.pick(templates));
        while let Some((before, after)) = rest.split_once('<') {
            text += before;
            let word =
                after.split_once('>').and_then(|(kind, after)| Some((self.word(kind)?, after)));
            let (word, after) = word.unwrap_or(("<".into(), after));
            text += &word;
            rest = after;
        }
        text + rest
    }

    fn word(&mut self, kind: &str) -> Option<String> {
        Some(match kind {
            "good" => {
                let at = self.below(self.names.len());
                self.names[at].into()
            }
            "name" if self.one_in(14) => self.pick(BAD_NAMES).into(),
            "name" if self.one_in(12) => self.pick(MARKS).into(),
            "name" => self.word("good")?,
            "remote" => self.pick(&["origin", "origin", "origin", "fork", "up/stream"]).into(),
            "tracking" => self.fill(&["<remote>/<good>", "origin/main", "origin/dev"]),
            "branch" => self.fill(&[
                "<good>",
                "<name>",
                "main",
                "<tracking>",
                "<tracking>",
                "origin",
                "refs/heads/<good>",
                "remotes/<tracking>",
            ]),
            "tag" => self.pick(&["v1", "v2", "v2.1", "rel/1", "topic", "nested"]).into(),
            "start" => self
                .fill(&["<branch>", "<branch>", "<good>", "main", "HEAD", "<tag>", "c<n>", "c<n>"]),
            "rev" if self.one_in(3) => self.fill(REVISIONS),
            "rev" => self.word("start")?,
            "n" => self.below(10).to_string(),
            "pattern" => self.fill(PATTERNS),
            "key" => crate::formats::sort_key(self),
            "format" => crate::formats::format(self),
            "setting" => self.fill(crate::repository::SETTINGS),
            _ => return crate::formats::word(self, kind),
        })
    }

    /// Move the clock on. It never runs backwards, since git's counts are then inexact.
    pub fn tick(&mut self) -> String {
        self.clock += 1 + self.below(4000);
        let zone = self.pick(&["+0000", "+0530", "-0800", "+1400"]);
        format!("at {} {zone}", self.clock)
    }
}

const PATTERNS: &[&str] = &[
    "<good>",
    "<good>'*'",
    "'*'",
    "'a*'",
    "'*/*'",
    "'**/b'",
    "'[a-m]*'",
    "'[!a]*'",
    "'?'",
    "'T*'",
    "'origin/*'",
    "'*main'",
    "'v1.[0-9]*'",
    "'[[:upper:]]*'",
    "'['",
    "'\\a'",
    "HEAD",
    "'*/HEAD'",
    "'refs/heads/*'",
    "''",
];

const REVISIONS: &[&str] = &[
    "<start>~",
    "<start>~<n>",
    "<start>^",
    "<start>^2",
    "<start>^0",
    "<start>^^",
    "<start>~1^2",
    "<start>^{}",
    "<start>^{commit}",
    "<start>^{tree}",
    "<start>^{tag}",
    "<start>^{object}",
    "<start>^{blob}",
    "<start>^{bad}",
    "ref:<start>^{/fix}",
    "<start>^{/}",
    "<start>:",
    "<start>:none",
    "<start>...<start>",
    "...<start>",
    "<start>...",
    "<start>..<start>",
    "<start>^!",
    "<start>^@",
    "^<start>",
    "ref::/fix",
    "ref:':/^[A-Z]'",
    "ref:':/!-fix'",
    "ref::/absent",
    "@",
    "@~",
    "<branch>@{u}",
    "<good>@{push}",
    "ref:<good>@{0}",
    "ref:<good>@{1}",
    "ref:@{<n>}",
    "ref:HEAD@{<n>}",
    "ref:<good>@{1700020000}",
    "ref:'HEAD@{2023-11-15 12:00}'",
    "ref:'main@{1 week ago}'",
    "ORIG_HEAD",
    "main-worktree/HEAD",
    "worktrees/one/HEAD",
    "$(git rev-parse -q --verify c<n>)",
    "$(git rev-parse -q --verify --short c<n>)",
    "v1-2-g$(git rev-parse -q --verify --short c<n>)",
];
