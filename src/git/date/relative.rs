//! "3 weeks ago".

use crate::base::bytes::Piece;

pub fn write(out: &mut Vec<u8>, time: u64, now: i64) {
    let Some(seconds) = (now as u64).checked_sub(time) else {
        return out.extend_from_slice(b"in the future");
    };
    // Each unit is rounded from the one before it, not from the seconds.
    let rounded = |amount: u64, unit: u64| amount.saturating_add(unit / 2) / unit;
    let minutes = rounded(seconds, 60);
    let hours = rounded(minutes, 60);
    let days = rounded(hours, 24);
    match days {
        _ if seconds < 90 => amount(out, seconds, "second"),
        _ if minutes < 90 => amount(out, minutes, "minute"),
        _ if hours < 36 => amount(out, hours, "hour"),
        ..14 => amount(out, days, "day"),
        14..70 => amount(out, rounded(days, 7), "week"),
        70..365 => amount(out, rounded(days, 30), "month"),
        365..1825 => {
            let months = rounded(days * 12, 365);
            amount(out, months / 12, "year");
            if months % 12 != 0 {
                out.extend_from_slice(b", ");
                amount(out, months % 12, "month");
            }
        }
        _ => amount(out, (days + 183) / 365, "year"),
    }
    out.extend_from_slice(b" ago");
}

fn amount(out: &mut Vec<u8>, count: u64, unit: &str) {
    count.append_to(out);
    out.push(b' ');
    out.extend_from_slice(unit.as_bytes());
    if count != 1 {
        out.push(b's');
    }
}
