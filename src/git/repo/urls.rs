//! Where a push goes, once `url.<base>.insteadOf` and `pushInsteadOf` have rewritten the URLs.

use bstr::BString;

/// The values of `remote.<name>.url` or `pushurl`, as written.
#[derive(Default)]
pub struct Urls(Vec<BString>);

impl Urls {
    /// An empty value drops those before it.
    pub fn add(&mut self, url: &[u8]) {
        if url.is_empty() { self.0.clear() } else { self.0.push(url.into()) }
    }
}

/// The rules of one of the two keys: each base, with the prefixes that stand for it.
#[derive(Default)]
pub struct Aliases(Vec<(BString, Vec<BString>)>);

impl Aliases {
    /// Let `prefix` stand for `base`.
    pub fn add(&mut self, base: &[u8], prefix: &[u8]) {
        match self.0.iter_mut().find(|(known, _)| known == base) {
            Some((_, prefixes)) => prefixes.push(prefix.into()),
            None => self.0.push((base.into(), vec![prefix.into()])),
        }
    }

    /// The longest prefix counts, and of equals that of the base named first.
    fn expand(&self, url: &[u8]) -> Option<BString> {
        let fitting = self.0.iter().flat_map(|(base, prefixes)| {
            prefixes.iter().filter_map(move |prefix| Some((base, url.strip_prefix(&prefix[..])?)))
        });
        let (base, rest) = fitting.min_by_key(|(_, rest)| rest.len())?;
        Some([base, rest].concat().into())
    }
}

/// All that the `[url]` sections say.
#[derive(Default)]
pub struct UrlRules {
    pub instead_of: Aliases,
    pub push_instead_of: Aliases,
}

impl UrlRules {
    /// Where a push to the bare `url` goes.
    pub fn for_push(&self, url: &[u8]) -> BString {
        self.push_instead_of.expand(url).unwrap_or_else(|| self.for_any(url))
    }

    /// Where a push to a remote with these settings goes.
    pub fn all_for_push(&self, urls: &Urls, push_urls: &Urls) -> Vec<BString> {
        let for_any = |urls: &Urls| urls.0.iter().map(|url| self.for_any(url)).collect();
        if !push_urls.0.is_empty() {
            return for_any(push_urls);
        }
        let diverted: Vec<_> =
            urls.0.iter().filter_map(|url| self.push_instead_of.expand(url)).collect();
        if diverted.is_empty() { for_any(urls) } else { diverted }
    }

    fn for_any(&self, url: &[u8]) -> BString {
        self.instead_of.expand(url).unwrap_or_else(|| url.into())
    }
}
