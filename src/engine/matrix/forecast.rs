//! Tells early that a pass over the origins will not fit in memory.

/// Work that holds less than this is over soon anyway, and its growth says little.
const FIRST_FORECAST: usize = 32 << 20;

/// Memory in use, against the number of origins still to do.
#[derive(Clone, Copy)]
struct Sample {
    bytes: usize,
    remaining: u32,
}

/// Earlier origins have more input before them, so they seldom need less than later ones did. The
/// forecast is that the rest need as much each as those that filled the latter half or so of memory.
pub(super) struct Forecast {
    older: Sample,
    newer: Sample,
}

impl Forecast {
    pub(super) fn new(bytes: usize, origins: u32) -> Self {
        let start = Sample { bytes, remaining: origins };
        Self { older: start, newer: start }
    }

    /// The bytes to expect at the end, given those held now.
    pub(super) fn total(&mut self, bytes: usize, remaining: u32) -> usize {
        if bytes >= self.newer.bytes + self.newer.bytes / 2 {
            self.older = std::mem::replace(&mut self.newer, Sample { bytes, remaining });
        }
        let (grown, done) =
            (bytes.saturating_sub(self.older.bytes), self.older.remaining - remaining);
        if bytes < FIRST_FORECAST || done == 0 {
            return bytes;
        }
        bytes.saturating_add((grown / done as usize).saturating_mul(remaining as usize))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ORIGINS: u32 = 2_000_000;
    const LIMIT: usize = 2 << 30;

    /// The bytes in use when the forecast first passes the limit.
    fn refused_at(bytes_after: impl Fn(usize) -> usize) -> Option<usize> {
        let mut forecast = Forecast::new(0, ORIGINS);
        (0..ORIGINS).step_by(256).find_map(|done| {
            let bytes = bytes_after(done as usize);
            (forecast.total(bytes, ORIGINS - done) > LIMIT).then_some(bytes)
        })
    }

    #[test]
    fn growth_that_fits_is_let_through() {
        assert_eq!(refused_at(|done| done * 1000), None);
        assert_eq!(refused_at(|done| done * done / 2000), None);
    }

    #[test]
    fn quadratic_growth_is_refused_long_before_the_limit() {
        assert!(refused_at(|done| done * done / 16).is_some_and(|bytes| bytes < LIMIT / 32));
    }
}
