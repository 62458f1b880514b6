//! A moment as the clocks of one zone showed it.

use super::zone;
use crate::base::Result;
use crate::base::sys::ClockReading;

/// Whose zone a date is shown in.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Place {
    /// The one that was recorded with it.
    #[default]
    Recorded,
    /// The user's.
    Local,
}

/// A reading, with the zone to show beside it.
pub(super) struct WallClock {
    pub reading: ClockReading,
    pub zone: i32,
}

impl WallClock {
    /// A year too large for the calendar gives the start of 1970.
    pub fn new(time: u64, zone: i32, place: Place) -> Result<Self> {
        let clock = match place {
            Place::Recorded => Self::in_zone(signed(shifted(time, zone)?)?, zone),
            Place::Local => Self::local(signed(time)?),
        };
        clock.or_else(|| Self::in_zone(0, 0)).ok_or_else(|| fatal!("the system has no calendar"))
    }

    fn local(time: i64) -> Option<Self> {
        let reading = ClockReading::local(time)?;
        Some(Self { zone: zone::of_reading(&reading), reading })
    }

    fn in_zone(seconds: i64, zone: i32) -> Option<Self> {
        Some(Self { reading: ClockReading::utc(seconds)?, zone })
    }
}

fn shifted(time: u64, zone: i32) -> Result<u64> {
    let offset = zone::to_seconds(zone);
    if zone < 0 {
        let error = || fatal!("Timestamp before Unix epoch: {} {}", time, format!("{zone:04}"));
        time.checked_sub(offset.wrapping_neg() as u64).ok_or_else(error)
    } else {
        let error = || fatal!("Timestamp+tz too large: {} {}", time, format!("{zone:+05}"));
        time.checked_add(offset as u64).ok_or_else(error)
    }
}

/// `time` as the system's calendar takes it.
pub(super) fn signed(time: u64) -> Result<i64> {
    i64::try_from(time).map_err(|_| fatal!("Timestamp too large for this system: {}", time))
}
