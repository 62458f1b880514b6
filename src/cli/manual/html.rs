//! The manual's markup, which [`roff`](super::roff) describes, turned into HTML.

const STYLE: &str = ":root { color-scheme: light dark }
body { font: 1rem/1.5 system-ui, sans-serif; max-width: 50rem; margin: 2rem auto; padding: 0 1rem }
code { font-weight: 600 }
dt { margin-top: 0.75rem }
pre { margin-left: 2rem; overflow-x: auto }";

/// A kind of block that goes on over several lines: the tags that open and close it.
type Block = (&'static str, &'static str);

const PARAGRAPH: Block = ("<p>", "</p>\n");
const ITEM: Block = ("<dl>", "</dd></dl>\n");
const EXAMPLE: Block = ("<pre>", "</pre>\n");
const NONE: Block = ("", "");

/// `text` as a page that needs no other file.
pub fn render(title: &str, text: &str, footer: &str) -> String {
    let (mut body, mut open) = (String::new(), NONE);
    for line in text.lines() {
        let (block, content) = match (line.strip_prefix("    "), line.split_once(' ')) {
            (Some(example), _) => (EXAMPLE, example.chars().map(literal).collect()),
            (_, Some(("#", title))) => (NONE, format!("<h2>{}</h2>", inline(title))),
            (_, Some(("##", title))) => (NONE, format!("<h3>{}</h3>", inline(title))),
            (_, Some((":", tag))) => (ITEM, format!("<dt>{}</dt><dd>", inline(tag))),
            _ if line.is_empty() => (NONE, String::new()),
            _ => (if open == ITEM { ITEM } else { PARAGRAPH }, inline(line)),
        };
        if block != open || line.starts_with(": ") {
            body += open.1;
            body += block.0;
        }
        body += &(content + "\n");
        open = block;
    }
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>{title}</title>\n\
         <style>\n{STYLE}\n</style>\n<h1>{title}</h1>\n{body}{}<hr>\n<p>{footer}</p>\n</html>\n",
        open.1
    )
}

fn literal(letter: char) -> String {
    match letter {
        '&' => "&amp;".into(),
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        _ => letter.into(),
    }
}

fn inline(line: &str) -> String {
    let (mut is_code, mut is_variable) = (false, false);
    let piece = |letter| match letter {
        '`' => {
            is_code = !is_code;
            let end = if std::mem::take(&mut is_variable) { "</var>" } else { "" };
            format!("{end}{}", if is_code { "<code>" } else { "</code>" })
        }
        '<' if !std::mem::replace(&mut is_variable, true) => "<var>&lt;".into(),
        '>' if std::mem::take(&mut is_variable) => "&gt;</var>".into(),
        _ => literal(letter),
    };
    line.chars().map(piece).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_element_of_the_manual_is_closed_and_its_text_is_escaped() {
        let page = super::super::html_page();
        for tag in ["p", "dl", "dt", "dd", "pre", "code", "var", "h2", "h3"] {
            let count = |text: String| page.matches(&text).count();
            assert_eq!(count(format!("<{tag}>")), count(format!("</{tag}>")), "{tag}");
        }
        assert!(page.contains("<code>--sort=<var>&lt;key&gt;</var></code>"));
    }
}
