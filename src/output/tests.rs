use super::{grid, version_order, width};
use crate::git::appearance::When;
use crate::git::appearance::columns::ColumnStyle;
use bstr::{BString, ByteSlice};

#[test]
fn widths_add_up_code_points_or_else_count_bytes() {
    let cases: &[(&[u8], usize, usize)] = &[
        (b"main", 4, 4),
        (b"a\x09b\x7f", 2, 2),
        (b"\x1b[1;32mok\x1b[m", 10, 2),
        (b"\x1b[K", 2, 2),
        (b"\xe6\x97\xa5\xe6\x9c\xac", 4, 4),
        (b"e\xcc\x81", 1, 1),
        (b"\xf0\x9f\x91\xa9\xe2\x80\x8d\xf0\x9f\x92\xbb", 4, 4),
        (b"\xc2\xad\xe0\xa6\xbe\xd8\x80", 2, 2),
        (b"\xc3\xa9\xff", 3, 3),
        (b"\x1b[m\xff", 4, 4),
        (b"\xef\xbf\xbf", 3, 3),
    ];
    for &(text, plain, cell) in cases {
        let widths = (width::of_text(text), width::of_cell(text));
        assert_eq!(widths, (plain, cell), "{:?}", text.as_bstr());
    }
}

#[test]
fn columns_fill_the_terminal_but_for_its_last_place() {
    let cells = ["  a", "  b", "  c", "  d-is-long", "  e", "  f", "  g"].map(str::as_bytes);
    for (words, terminal, expected) in [
        ("column", 37, "  a           d-is-long   g\n  b           e\n  c           f\n"),
        ("column", 36, "  a           e\n  b           f\n  c           g\n  d-is-long\n"),
        ("row", 37, "  a           b           c\n  d-is-long   e           f\n  g\n"),
        ("dense", 30, "  a   c           e   g\n  b   d-is-long   f\n"),
        ("row,dense", 30, "  a   b   c   d-is-long\n  e   f   g\n"),
        ("row,dense", 22, "  a           b   c\n  d-is-long   e   f\n  g\n"),
        ("plain,dense", 80, "  a\n  b\n  c\n  d-is-long\n  e\n  f\n  g\n"),
        ("column", 1, "  a\n  b\n  c\n  d-is-long\n  e\n  f\n  g\n"),
    ] {
        let (mut style, mut out) = (ColumnStyle::default(), Vec::new());
        style.apply(words.as_bytes()).unwrap();
        grid::write(&mut out, &cells, style, terminal);
        assert_eq!(out.as_bstr(), expected, "{words} {terminal}");
    }
}

#[test]
fn naming_a_layout_turns_columns_on() {
    let mut style = ColumnStyle::default();
    for (words, when) in [
        ("dense", When::Never),
        ("auto, row", When::Auto),
        ("nodense", When::Auto),
        ("plain", When::Always),
        ("never column", When::Never),
    ] {
        style.apply(words.as_bytes()).unwrap();
        assert_eq!(style.when, when, "{words}");
    }
    assert_eq!(style.apply(b"row norow").unwrap_err().message, "unsupported option 'norow'");
}

#[test]
fn versions_sort_by_number_and_by_configured_suffix() {
    let cases: &[(&[&str], &str)] = &[
        (&[], "000 00 01 010 09 0 1 1a 9 10 a"),
        (&[], "v2 v2-fix v2-pre v2-rc1 v2-rc2 v2-rc10 v2-x v10"),
        (&["-rc", "-pre"], "v2-rc1 v2-rc2 v2-rc10 v2-pre v2 v2-fix v2-x v10"),
        (&["-pre", "", "-fix"], "v2-pre v2 v2-rc1 v2-rc2 v2-rc10 v2-x v2-fix v10"),
    ];
    for (suffixes, sorted) in cases {
        let suffixes: Vec<BString> = suffixes.iter().map(|&suffix| suffix.into()).collect();
        for (i, a) in sorted.split(' ').enumerate() {
            for (j, b) in sorted.split(' ').enumerate() {
                let order = version_order::compare(a.as_bytes(), b.as_bytes(), &suffixes);
                assert_eq!(order, i.cmp(&j), "{a} {b} {suffixes:?}");
            }
        }
    }
}
