//! Settings that mean nothing to us, but whose bad values stop `git branch`. A config that works
//! with us then works with git.

use crate::base::{Reporter, Result};
use crate::git::appearance::color;
use crate::git::config::{Config, Entry};
use bstr::ByteSlice;

const ADVICE: &str = "addembeddedrepo addemptypathspec addignoredfile amworkdir \
    ambiguousfetchrefspec checkoutambiguousremotebranchname commitbeforemerge defaultbranchname \
    detachedhead diverging fetchremoteheadwarn fetchshowforcedupdates forcedeletebranch \
    graftfiledeprecated ignoredhook implicitidentity mergeconflict nestedtag objectnamewarning \
    pushalreadyexists pushfetchfirst pushneedsforce pushnonffcurrent pushnonffmatching \
    pushnonfastforward pushrefneedsupdate pushrepolookslikeref pushunqualifiedrefname \
    pushupdaterejected rebasetodoerror refsyntax resetnorefresh resolveconflict rmhints \
    sequencerinuse setupstreamfailure skippedcherrypicks sparseindexexpanded \
    statusaheadbehindwarning statushints statusuoption submodulealternateerrorstrategydie \
    submodulemergeconflict submodulesnotupdated suggestdetachinghead updatesparsepath \
    waitingforeditor worktreeaddorphan";

fn is_one_of(entry: &Entry, words: &str) -> Result<bool> {
    entry.text().map(|_| words.split(' ').any(|word| entry.is(word)))
}

/// What git checks before every command.
pub fn check_at_start(section: &[u8], name: &[u8], entry: &Entry) -> Result<()> {
    match (section, name) {
        (b"core", b"autocrlf") if entry.is("input") => {}
        (b"core", b"safecrlf") if entry.is("warn") => {}
        (
            b"core",
            b"autocrlf"
            | b"safecrlf"
            | b"filemode"
            | b"trustctime"
            | b"quotepath"
            | b"symlinks"
            | b"ignorecase"
            | b"ignorestat"
            | b"sparsecheckout"
            | b"sparsecheckoutcone"
            | b"protecthfs"
            | b"protectntfs"
            | b"lockfilepid",
        )
        | (b"user", b"useconfigonly")
        | (b"sparse", b"expectfilesoutsideofpatterns") => _ = entry.bool()?,
        (b"advice", _) if ADVICE.split(' ').any(|known| known.as_bytes() == name) => {
            _ = entry.bool()?
        }
        (b"core", b"editor" | b"askpass" | b"whitespace" | b"checkroundtripencoding")
        | (b"user" | b"author" | b"committer", b"name" | b"email")
        | (b"i18n", b"commitencoding" | b"logoutputencoding")
        | (b"attr", b"tree") => _ = entry.text()?,
        (b"core", b"excludesfile" | b"attributesfile") => _ = entry.path()?,
        (b"core", b"checkstat") if !is_one_of(entry, "default minimal")? => {
            return Err(entry.refuse(bformat!(
                "invalid value for '{}': '{}'",
                entry.key,
                entry.shown()
            )));
        }
        (b"core", b"disambiguate")
            if !is_one_of(entry, "none commit committish tree treeish blob")? =>
        {
            return Err(entry.refuse(bformat!(
                "unknown hint type for '{}': {}",
                entry.key,
                entry.shown()
            )));
        }
        (b"core", b"createobject") if !matches!(entry.text()?, b"link" | b"rename") => {
            bail!("invalid mode for object creation: {}", entry.shown())
        }
        (b"core", b"compression" | b"loosecompression") | (b"pack", b"compression")
            if !(-1..=9).contains(&entry.int()?) =>
        {
            bail!(
                "bad {} compression level {}",
                if section == b"pack" { "pack" } else { "zlib" },
                entry.int()?
            )
        }
        (b"pack", b"packsizelimit") => entry.check_size()?,
        (b"color", b"advice.reset") if color::parse(entry.text()?).is_none() => {
            return Err(entry.refuse(bformat!("invalid color value: {}", entry.shown())));
        }
        _ => {}
    }
    Ok(())
}

/// What git checks once it needs an object.
pub fn check_for_objects(config: &Config) -> Result<()> {
    let entries = |keys: &'static str| keys.split(' ').filter_map(|key| config.get(key));
    entries(
        "feature.manyfiles feature.experimental commitgraph.readchangedpaths gc.writecommitgraph \
         fetch.writecommitgraph pack.usesparse pack.usepathwalk index.sparse index.skiphash \
         pack.readreverseindex pack.usebitmapboundarytraversal",
    )
    .try_for_each(|entry| entry.bool().map(drop))?;
    entries(
        "commitgraph.generationversion commitgraph.changedpathsversion \
         index.version core.maxtreedepth",
    )
    .try_for_each(|entry| entry.int().map(drop))?;
    entries("core.deltabasecachelimit core.packedgitwindowsize core.packedgitlimit")
        .try_for_each(Entry::check_size)?;
    config.path("core.hookspath")?;
    match config.get("fetch.negotiationalgorithm") {
        Some(entry) if !is_one_of(entry, "skipping noop consecutive default")? => {
            Err(fatal!("unknown fetch negotiation algorithm '{}'", entry.shown()))
        }
        _ => Ok(()),
    }
}

/// What git checks once it needs a remote or an upstream.
pub fn check_for_remotes(entry: &Entry, reporter: &Reporter) -> Result<()> {
    if let Some(([], _)) = entry.within("branch") {
        return Err(entry.refuse(""));
    }
    match entry.within("remote") {
        Some((name @ [b'/', ..], key)) => reporter.warning(bformat!(
            "config remote shorthand cannot begin with '/': {}.{}",
            name,
            key
        )),
        Some((_, b"prune" | b"prunetags" | b"skipdefaultupdate" | b"skipfetchall")) => {
            _ = entry.bool()?
        }
        Some((
            _,
            b"vcs" | b"proxy" | b"proxyauthmethod" | b"receivepack" | b"uploadpack"
            | b"serveroption",
        )) => _ = entry.text()?,
        Some((_, b"followremotehead"))
            if !matches!(entry.shown(), b"never" | b"create" | b"warn" | b"always")
                && !entry.shown().starts_with_str("warn-if-not-") =>
        {
            reporter.warning(bformat!(
                "unrecognized followRemoteHEAD value '{}' ignored",
                entry.shown()
            ))
        }
        _ => {}
    }
    Ok(())
}
