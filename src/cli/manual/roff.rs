//! The manual's markup, turned into man(7).
//!
//! A line starts a section with `# `, a subsection with `## ` and a list item with `: `. Four
//! spaces mark an example, and an empty line a new paragraph. Within a line, backquotes enclose
//! what is typed as it stands and angle brackets what is to be replaced.

/// Longer input lines draw a complaint from mandoc.
const WIDTH: usize = 78;

/// `text` as man(7) source.
pub fn render(text: &str) -> String {
    let mut page = String::new();
    let (mut in_example, mut wants_paragraph) = (false, false);
    for line in text.lines() {
        let example = line.strip_prefix("    ");
        if in_example && example.is_none() {
            page += ".EE\n.RE\n";
        }
        let starts_block = ["# ", "## ", ": "].iter().any(|mark| line.starts_with(mark));
        if wants_paragraph && !starts_block && !line.is_empty() {
            page += ".PP\n";
        }
        if !in_example && example.is_some() {
            page += ".RS 4\n.EX\n";
        }
        (in_example, wants_paragraph) = (example.is_some(), line.is_empty());
        page += &match (example, line.split_once(' ')) {
            (Some(example), _) => {
                format!("\\&{}\n", example.chars().map(literal).collect::<String>())
            }
            (_, Some(("#", title))) => format!(".SH {title}\n"),
            (_, Some(("##", title))) => format!(".SS {title}\n"),
            (_, Some((":", tag))) => format!(".TP\n{}\n", inline(tag)),
            _ => wrapped(&inline(line)),
        };
    }
    page + if in_example { ".EE\n.RE\n" } else { "" }
}

/// So that it is still the ASCII character when copied from the screen.
fn literal(letter: char) -> String {
    match letter {
        '\\' => r"\e".into(),
        '-' => r"\-".into(),
        '\'' => r"\(aq".into(),
        '^' => r"\(ha".into(),
        '~' => r"\(ti".into(),
        _ => letter.into(),
    }
}

fn inline(line: &str) -> String {
    let mut is_code = false;
    let font = |is_code| if is_code { r"\fB" } else { r"\fR" };
    let piece = |letter| match letter {
        '`' => {
            is_code = !is_code;
            font(is_code).into()
        }
        '<' => r"\fI<".into(),
        '>' => format!(">{}", font(is_code)),
        '\'' if !is_code => letter.into(),
        _ => literal(letter),
    };
    line.chars().map(piece).collect()
}

fn wrapped(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| line.len() + word.len() < WIDTH) {
            Some(line) => *line += &format!(" {word}"),
            None if word.starts_with(['.', '\'']) => lines.push(format!("\\&{word}")),
            None => lines.push(word.into()),
        }
    }
    lines.into_iter().map(|line| line + "\n").collect()
}
