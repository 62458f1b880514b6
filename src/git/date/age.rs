//! Dates like `3 weeks ago`.

use std::fmt;

/// How long before `now` a time lies.
pub(super) struct Age {
    pub time: u64,
    pub now: i64,
}

/// A number with its unit, in the plural if need be.
struct Count(u64, &'static str);

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(number, unit) = *self;
        write!(f, "{number} {unit}{}", if number == 1 { "" } else { "s" })
    }
}

impl fmt::Display for Age {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(seconds) = (self.now as u64).checked_sub(self.time) else {
            return f.write_str("in the future");
        };
        // Each is rounded from the one before, so that 89 minutes and 30 seconds are 2 hours.
        let minutes = rounded(seconds, 60);
        let hours = rounded(minutes, 60);
        let days = rounded(hours, 24);
        let count = match days {
            _ if seconds < 90 => Count(seconds, "second"),
            _ if minutes < 90 => Count(minutes, "minute"),
            _ if hours < 36 => Count(hours, "hour"),
            0..14 => Count(days, "day"),
            14..70 => Count(rounded(days, 7), "week"),
            70..365 => Count(rounded(days, 30), "month"),
            365..1825 => match rounded(days * 12, 365) {
                months if months % 12 == 0 => Count(months / 12, "year"),
                months => {
                    write!(f, "{}, ", Count(months / 12, "year"))?;
                    Count(months % 12, "month")
                }
            },
            // Years turn a day before the half.
            1825.. => Count(rounded(days + 1, 365), "year"),
        };
        write!(f, "{count} ago")
    }
}

/// The nearest whole quotient; a half goes up.
fn rounded(amount: u64, unit: u64) -> u64 {
    amount.saturating_add(unit / 2) / unit
}
