//! Tells early that a pass over the origins will not fit in memory.

/// Forecasts begin once the bytes held, or the work done, reach this share of the memory limit.
/// Less is over soon anyway, and its growth says little.
const FIRST_FORECAST: usize = 64;
/// Each of two doublings of the origins must raise the bytes for one origin by this factor, before
/// they are expected to go on rising.
const STEADY_RISE: f64 = 1.25;

/// The bytes in rows once some origins are done.
#[derive(Clone, Copy, Default)]
struct Sample {
    done: f64,
    bytes: f64,
}

/// Earlier origins have more input before them, so they seldom need less than later ones did. The
/// forecast is that each needs as much as the recent ones, or more if that has been rising steadily.
pub(super) struct Forecast {
    origins: u32,
    threshold: usize,
    /// Taken each time that the origins done had doubled; the latest last.
    samples: [Sample; 3],
}

impl Forecast {
    pub(super) fn new(origins: u32, limit: usize) -> Self {
        Self { origins, threshold: limit / FIRST_FORECAST, samples: Default::default() }
    }

    /// The bytes that the remaining origins are expected to add.
    pub(super) fn still_needed(&mut self, remaining: u32, bytes: usize, work: u64) -> usize {
        let now = Sample { done: f64::from(self.origins - remaining), bytes: bytes as f64 };
        let [first, second, third] = self.samples;
        if now.done < third.done * 1.5 {
            return 0;
        }
        if now.done >= third.done * 2.0 {
            self.samples = [second, third, now];
        }
        if bytes.max(work as usize) < self.threshold || first.done == 0.0 {
            return 0;
        }
        let [old, middle, recent] = [(first, second), (second, third), (third, now)].map(Rate::of);
        let rise = middle.rise_since(old).min(recent.rise_since(middle));
        let halfway = now.done + f64::from(remaining) / 2.0;
        ((recent.bytes + rise * (halfway - recent.at)) * f64::from(remaining)) as usize
    }
}

/// The bytes for one origin, around some number of origins done.
#[derive(Clone, Copy)]
struct Rate {
    at: f64,
    bytes: f64,
}

impl Rate {
    fn of((from, to): (Sample, Sample)) -> Self {
        let bytes = (to.bytes - from.bytes) / (to.done - from.done);
        Self { at: (from.done + to.done) / 2.0, bytes }
    }

    /// By how much it grows with each origin, if clearly at all.
    fn rise_since(self, earlier: Rate) -> f64 {
        let is_clear = self.bytes >= earlier.bytes * STEADY_RISE;
        if is_clear { (self.bytes - earlier.bytes) / (self.at - earlier.at) } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ORIGINS: u32 = 2_000_000;
    const LIMIT: usize = 2 << 30;

    /// The origins done when the forecast first passes the limit, if there is a fact for each bit.
    fn refused_at(bytes_after: impl Fn(usize) -> usize) -> Option<u32> {
        let mut forecast = Forecast::new(ORIGINS, LIMIT);
        (1..ORIGINS).step_by(64).find(|&done| {
            let bytes = bytes_after(done as usize);
            bytes + forecast.still_needed(ORIGINS - done, bytes, 8 * bytes as u64) > LIMIT
        })
    }

    #[test]
    fn growth_that_fits_is_let_through() {
        assert_eq!(refused_at(|done| done * 1000), None);
        assert_eq!(refused_at(|done| done * done / 2000), None);
        assert_eq!(refused_at(|done| done * 100 + done.saturating_sub(30_000) * 700), None);
    }

    #[test]
    fn quadratic_growth_is_refused_long_before_the_limit() {
        assert!(refused_at(|done| done * 100 + done * done / 16).is_some_and(|done| done < 10_000));
    }
}
