use super::*;
use bstr::ByteSlice;
use std::process::Command;

/// Friday 2024-03-15 06:53:20 in New York, five days after the clocks went forward.
const NOW: i64 = 1710500000;

/// Run the calling test in a process of its own, since the environment cannot be changed safely.
fn in_new_york(test: impl FnOnce()) {
    let environment = [
        ("TZ", "EST5EDT,M3.2.0,M11.1.0"),
        ("LC_ALL", "C"),
        ("GIT_TEST_DATE_NOW", &NOW.to_string()),
    ];
    if environment.iter().all(|(name, value)| std::env::var(name).as_deref() == Ok(value)) {
        return test();
    }
    let output = Command::new(std::env::current_exe().unwrap())
        .args(["--exact", std::thread::current().name().unwrap()])
        .envs(environment)
        .output()
        .unwrap();
    assert!(output.stdout.contains_str("ok. 1 passed"), "{}", output.stdout.as_bstr());
}

fn check_shown(cases: &[(&str, u64, i32, &str)]) {
    for &(spec, time, zone, expected) in cases {
        let mut out = Vec::new();
        let written = Format::parse(spec.as_bytes(), false)
            .and_then(|format| format.write(&mut out, time, zone));
        if let Err(error) = written {
            out = format!("fatal: {error}").into();
        }
        assert_eq!(out.as_bstr(), expected, "{spec} {time} {zone}");
    }
}

#[test]
fn every_format_shows_the_zone_of_the_date_or_of_the_user() {
    in_new_york(|| {
        check_shown(&[
            ("default", 1688212345, -130, "Sat Jul 1 10:22:25 2023 -0130"),
            ("local", 1688212345, -130, "Sat Jul 1 07:52:25 2023"),
            ("iso", 1688212345, -130, "2023-07-01 10:22:25 -0130"),
            ("iso8601-local", 1688212345, -130, "2023-07-01 07:52:25 -0400"),
            ("iso-strict", 1688212345, -130, "2023-07-01T10:22:25-01:30"),
            ("rfc", 1688212345, -130, "Sat, 1 Jul 2023 10:22:25 -0130"),
            ("short", 1688212345, -130, "2023-07-01"),
            ("raw", 1688212345, -130, "1688212345 -0130"),
            ("raw-local", 1688212345, -130, "1688212345 -0400"),
            ("unix", 1688212345, -130, "1688212345"),
            ("auto:iso", 1688212345, -130, "Sat Jul 1 10:22:25 2023 -0130"),
            ("format:%H%M|%z|%Z|%s|%%s", 1688212345, -130, "1022|-0130||1688212345|%s"),
            ("format-local:%H%M|%z|%Z|%s", 1688212345, -130, "0752|-0400|EDT|1688212345"),
            ("format:%Z", 1688212345, -130, ""),
            ("format:%b%", 1688212345, -130, "Jul%"),
            ("iso-strict", 1688212345, 0, "2023-07-01T11:52:25Z"),
            ("default", 1688212345, -1, "Sat Jul 1 11:51:25 2023"),
        ]);
    });
}

#[test]
fn near_dates_are_shown_by_their_distance() {
    in_new_york(|| {
        check_shown(&[
            ("relative", 1710500001, 0, "in the future"),
            ("relative", 1710499999, 0, "1 second ago"),
            ("relative", 1710499911, 0, "89 seconds ago"),
            ("relative", 1710499910, 0, "2 minutes ago"),
            ("relative", 1710494630, 0, "2 hours ago"),
            ("relative", 1710372230, 0, "2 days ago"),
            ("relative", 1709300000, 0, "2 weeks ago"),
            ("relative", 1704400000, 0, "2 months ago"),
            ("relative", 1678900000, 0, "1 year ago"),
            ("relative", 1676000000, 0, "1 year, 1 month ago"),
            ("relative", 1610500000, 0, "3 years, 2 months ago"),
            ("relative", 1550500000, 0, "5 years ago"),
            ("human", 1710496400, -400, "60 minutes ago"),
            ("human", 1710300000, -400, "Tue 23:20"),
            ("human", 1710300000, 100, "Wed 04:20 +0100"),
            ("human", 1709900000, 100, "Fri Mar 8 13:13"),
            ("human", 1707500000, 0, "Fri Feb 9 17:33"),
            ("human", 1701500000, 0, "Dec 2 2023"),
        ]);
    });
}

#[test]
fn absurd_dates_and_unknown_formats_end_as_in_git() {
    in_new_york(|| {
        check_shown(&[
            ("iso", 59, -1, "fatal: Timestamp before Unix epoch: 59 -001"),
            ("iso", 9223372036854775807, 0, "1970-01-01 00:00:00 +0000"),
            (
                "iso",
                9223372036854775808,
                0,
                "fatal: Timestamp too large for this system: 9223372036854775808",
            ),
            (
                "iso",
                18446744073709551615,
                100,
                "fatal: Timestamp+tz too large: 18446744073709551615 +0100",
            ),
            ("raw", 18446744073709551615, 100, "18446744073709551615 +0100"),
            ("iso", 1688212345, 12399, "2023-07-06 16:31:25 +12399"),
            ("iso-local", 5000000000, 0, "2128-06-11 04:53:20 +0000"),
            ("format:%s", 5000000000, 0, "18446744073709551615"),
            ("iso-", 0, 0, "fatal: unknown date format iso-"),
            ("local-local", 0, 0, "fatal: unknown date format local-local"),
            ("format-local", 0, 0, "fatal: date format missing colon separator: format-local"),
        ]);
    });
}

#[test]
fn auto_takes_effect_only_when_interactive() {
    assert_eq!(
        Format::parse(b"auto:relative", true).unwrap(),
        Format::parse(b"relative", false).unwrap()
    );
    assert_eq!(Format::parse(b"auto:nonsense", false).unwrap(), Format::default());
    assert!(Format::parse(b"auto:nonsense", true).is_err());
}

#[test]
fn a_pattern_may_yield_a_long_text_but_not_an_endless_one() {
    let mut out = Vec::new();
    Format::parse(b"format:%300Y", false).unwrap().write(&mut out, 0, 0).unwrap();
    assert_eq!(out.as_bstr(), format!("{:0300}", 1970));
    assert!(Format::parse(b"format:%2000000000Y", false).unwrap().write(&mut out, 0, 0).is_err());
}

#[test]
fn the_present_and_the_local_zone_follow_the_environment() {
    in_new_york(|| {
        assert_eq!(now(), NOW);
        assert_eq!((local_zone(NOW), local_zone(NOW - 6 * 86_400)), (-400, -500));
    });
}

#[test]
fn exact_dates_need_a_day_and_a_time() {
    in_new_york(|| {
        for (text, expected) in [
            ("@7 +0130", Some((7, 130))),
            ("@7 -0099", Some((7, -139))),
            ("1688212345 +0530", Some((1688212345, 530))),
            ("1688212345", Some((1688212345, -400))),
            ("Sat, 1 Jul 2023 13:52:25 +0200", Some((1688212345, 200))),
            ("2023-07-01T13:52:25.5Z", Some((1688219545, 0))),
            ("20230701T1352-03:30", Some((1688232120, -330))),
            ("2023-01-01 13:52", Some((1672599120, -500))),
            ("1.7.2023 1:52 pm CEST", Some((1688212320, 200))),
            ("7/1/2023 13:52 PDT", Some((1688244720, -700))),
            ("2024-02-29 00:00 +00", Some((1709164800, 0))),
            ("2005-04-07T22:13:13+02:00", Some((1112904793, 200))),
            ("2005-04-07T22:13:13.123456-0700", Some((1112937193, -700))),
            ("2005-04-07T22:13:13,123456789+02:00", Some((1112904793, 200))),
            ("2005-04-07 22:13:13,123", Some((1112926393, -400))),
            ("20050407T221313,5Z", Some((1112911993, 0))),
            ("Thu, 07 Apr 2005 22:13:13,5 +0200", Some((1112904793, 200))),
            ("1112904793,5 +0200", Some((1112904793, 200))),
            ("2005-04-07T22", Some((1112925600, -400))),
            ("2005-04-07T2213", Some((1112926380, -400))),
            ("20080214 203045", Some((1203039045, -500))),
            ("2005.04.07 22:13:13", Some((1112926393, -400))),
            ("04/07/2005T22:13:13", Some((1112926393, -400))),
            ("22:13:13 07.04.2005", Some((1112926393, -400))),
            ("Thu 2005-04-07 22:13:13 CEST", Some((1112904793, 200))),
            ("2005-04-07 22:13:13 +0200 CEST", Some((1112904793, 200))),
            ("Thu Apr 07 2005 22:13:13 GMT+0200", Some((1112904793, 200))),
            ("Thu Apr  7 22:13:13 UTC 2005", Some((1112911993, 0))),
            ("Thu Apr 7 22:13:13 2005", Some((1112926393, -400))),
            ("2024-03-10 02:30:00", Some((1710055800, -500))),
            ("2023-11-05 01:30:00", Some((1699162200, -400))),
            ("1688212345 +0517", Some((1688212345, 517))),
            ("@1688212345", Some((1688212345, -400))),
            ("@5000000000 +0000", Some((5000000000, 0))),
            ("2023-07-01", None),
            ("7 +0130", None),
            ("1970-01-01 00:10 +0100", None),
            ("2099-12-31 23:50 -0100", None),
            ("yesterday", None),
        ] {
            assert_eq!(parse_exact(text.as_bytes()), expected, "{text}");
        }
    });
}

#[test]
fn approximate_dates_count_back_from_the_present() {
    in_new_york(|| {
        for (text, expected) in [
            ("now", 1710500000),
            ("today", 1710475200),
            ("yesterday", 1710413600),
            ("noon", 1710432000),
            ("noon today", 1710518400),
            ("tea yesterday", 1710450000),
            ("midnight", 1710475200),
            ("2.weeks.ago", 1709290400),
            ("ten minutes ago", 1710499400),
            ("1 year 14 months ago", 1642244000),
            ("last friday", 1709895200),
            ("2 mondays ago 5pm", 1709589600),
            ("Dec 24", 1703415200),
            ("3 Feb 2021", 1612349600),
            ("2005-05-26 23:30", 1117164600),
            ("4/3", 1709549600),
            ("never", 0),
            ("two days ago", 1710327200),
            ("1.month.2.weeks.ago", 1706784800),
            ("1 month 2 weeks 3 days 1 hour 1 second ago", 1706521999),
            ("yesterday noon", 1710432000),
            ("last Friday at noon", 1709917200),
            ("17.03.2024", 1710672800),
            ("25/12/2023", 1703501600),
            ("7/1/23", 1688208800),
            ("2023.07.01", 1688208800),
            ("2024-03-01", 1709290400),
            ("noon.2023-07-01", 1688227200),
            ("17.03.2023 noon", 1679068800),
            ("60 years ago", 18446744073526595616),
        ] {
            assert_eq!(parse_approximate(text.as_bytes(), NOW), Some(expected), "{text}");
        }
        for text in ["", "upstream", "friday", "days ago"] {
            assert_eq!(parse_approximate(text.as_bytes(), NOW), None, "{text}");
        }
    });
}

#[test]
fn the_documented_differences_from_git_hold() {
    in_new_york(|| {
        for (text, expected) in [
            ("Jan 5 10:30", Some(1704468600)),
            ("01.12.2024", Some(1733050400)),
            ("6511873234", Some(6511873234)),
            ("2023-02-30", None),
            ("1 hour from now", None),
            ("2023-07-01 +0200", None),
        ] {
            assert_eq!(parse_approximate(text.as_bytes(), NOW), expected, "{text}");
        }
    });
}

#[test]
fn text_that_is_no_date_is_refused_without_a_panic() {
    for text in ["-", "+", ": é+é", "1.1.é", "0.0.0", "1/1/1Té", "@1 +é1", "@9223372036854775808"]
    {
        assert_eq!(parse_exact(text.as_bytes()), None, "{text}");
    }
    assert_eq!(parse_approximate(b"\xff days ago", NOW), None);
}

#[test]
fn an_expiry_has_words_for_nothing_and_everything() {
    in_new_york(|| {
        for (text, expected) in [
            ("never", Some(0)),
            ("false", Some(0)),
            ("now", Some(u64::MAX)),
            ("all", Some(u64::MAX)),
            ("2.hours", Some(NOW as u64 - 7200)),
            ("7", Some(NOW as u64 - 7 * 86_400)),
            ("7d", Some(NOW as u64 - 7 * 86_400)),
            ("99999999999999999", Some(0)),
            ("60y", Some(0)),
            ("true", None),
            ("3m", None),
            ("-1", None),
            ("2099-01-01", None),
        ] {
            assert_eq!(parse_expiry(text.as_bytes(), NOW), expected, "{text}");
        }
    });
}

#[test]
fn a_cutoff_reads_short_units_and_every_clear_spelling_of_gits() {
    in_new_york(|| {
        let as_git = |text: &str| Some(parse_approximate(text.as_bytes(), NOW).expect(text));
        for (short, long) in [
            ("30d", "30 days ago"),
            ("0d", "now"),
            ("2W", "2 weeks ago"),
            ("3 mo ago", "3 months ago"),
            ("1y6mo", "18 months ago"),
            ("1w.3.hours", "171 hours ago"),
        ] {
            assert_eq!(parse_cutoff(short.as_bytes(), NOW), as_git(long), "{short}");
        }
        let clear = "1112904793 +0200|1112904793|@7 +0000|2005-04-07T22:13:13+02:00|2005-04-07 22:13|\
            20050407T221313Z|04/07/2005 10:13 pm|07.04.2005 22:13 CEST|Thu Apr 7 22:13:13 2005|\
            Thu, 07 Apr 2005 22:13:13 +0200|two days ago|1.month.2.weeks.ago|2-weeks-ago|last friday|\
            last week|yesterday|today|now|never|2024-03-15|2024-01-05|17.03.2023|3/17/23|3 Feb 2021|\
            February 3rd, 2021|Wed 3 Feb 2021|Dec 24|noon|5am|yesterday 17:30|last Friday at noon|\
            2 mondays ago 5pm|noon.2023-07-01|Dec 24 5pm";
        for text in clear.split('|') {
            assert_eq!(parse_cutoff(text.as_bytes(), NOW), as_git(text), "{text}");
        }
    });
}

#[test]
fn a_cutoff_that_is_unclear_or_in_the_future_is_refused() {
    in_new_york(|| {
        let refused = "|3m|3M|3 mon|12h|5 min ago|2 wks|3 dyas ago|12|2023|2023-06|3/4|1.5y|.5y|-3d|+3d|\
            1,000 days|3d 4|d|ago|in 3 days|next week|3 days hence|March|Jan 2023|Dec 24 23|friday|\
            24-01-05|24-01-05 10:00|2023-07-01 soon|2023-07-01 10:00 soon|2023-07-01 3d|3 d\u{ed}as|\
            99999999999999999999d|20000y|2099-01-01|2024-03-16|Mar 20|5pm|4000000000|\
            @18446744073709551615 +0000";
        for text in refused.split('|') {
            assert_eq!(parse_cutoff(text.as_bytes(), NOW), None, "{text}");
        }
    });
}

#[test]
fn a_refusal_shows_spellings_that_work() {
    for (text, expected) in [
        ("3m", "it is not a clear age or date; try 3.minutes.ago or 3mo"),
        ("5 mins ago", "it is not a clear age or date; try 5.minutes.ago"),
        ("30", "it is not a clear age or date; try 30d"),
        ("soon", "it is not a clear age or date; try 30d, 2w, 3mo, 1y or 2024-01-31"),
        ("2099-01-01", "it is in the future; try 30d, 2w, 3mo, 1y or 2024-01-31"),
    ] {
        assert_eq!(explain_refusal(text.as_bytes(), NOW), expected);
        for spelling in expected.split_once("try ").unwrap().1.replace(" or ", ", ").split(", ") {
            assert!(parse_cutoff(spelling.as_bytes(), NOW).is_some(), "{spelling}");
        }
    }
}
