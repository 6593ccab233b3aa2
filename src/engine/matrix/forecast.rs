//! Estimates whether a pass over the origins will use more memory or work than is allowed.
//!
//! Without demand, a long list derives a fact for every pair of its elements. Rows of bits hold
//! those so cheaply that it would run for a minute before it met the limit. So the cost so far is
//! extrapolated, and a run that looks set to pass the limit is refused while it is small. That is a
//! guess: a run whose remaining origins are much cheaper might have fitted.

/// Forecasts begin once one part in so many of the limit is used. A run that needs less is over
/// soon anyway, and early growth says little.
const FIRST_FORECAST: u64 = 64;
/// The cost of one origin counts as rising only if each of the last three doublings of the origins
/// done raised it by this factor. Quadratic growth gives 2 each time, linear growth 1, and a single
/// jump in cost shows in at most two doublings.
const STEADY_RISE: f64 = 1.25;

/// What was used once some origins were done.
#[derive(Clone, Copy, Default)]
struct Sample {
    done: f64,
    used: f64,
}

/// Earlier origins have more input before them, so they seldom need less than later ones did. The
/// forecast is that each needs as much as the recent ones, or more if that has been rising steadily.
pub(super) struct Forecast {
    origins: u32,
    limit: u64,
    /// Taken each time that the origins done had doubled; the latest last.
    samples: [Sample; 4],
}

impl Forecast {
    pub(super) fn new(origins: u32, limit: u64) -> Self {
        Self { origins, limit, samples: Default::default() }
    }

    /// Whether the remaining origins are expected to take the total past the limit.
    pub(super) fn is_over_limit(&mut self, remaining: u32, used: u64) -> bool {
        let now = Sample { done: f64::from(self.origins - remaining), used: used as f64 };
        let [first, second, third, fourth] = self.samples;
        if now.done >= fourth.done * 2.0 {
            self.samples = [second, third, fourth, now];
        }
        // Too soon after a sample, the latest rate would rest on few origins.
        if now.done < fourth.done * 1.5 || used < self.limit / FIRST_FORECAST || first.done == 0.0 {
            return false;
        }
        let rates =
            [(first, second), (second, third), (third, fourth), (fourth, now)].map(Rate::of);
        let rise =
            rates.windows(2).map(|pair| pair[1].rise_since(pair[0])).fold(f64::MAX, f64::min);
        let (recent, remaining) = (rates[3], f64::from(remaining));
        let mean = recent.cost + rise * (now.done + remaining / 2.0 - recent.at);
        now.used + mean * remaining > self.limit as f64
    }
}

/// The cost of one origin, around some number of origins done.
#[derive(Clone, Copy)]
struct Rate {
    at: f64,
    cost: f64,
}

impl Rate {
    fn of((from, to): (Sample, Sample)) -> Self {
        let cost = (to.used - from.used) / (to.done - from.done);
        Self { at: (from.done + to.done) / 2.0, cost }
    }

    /// By how much it grows with each origin, if clearly at all.
    fn rise_since(self, earlier: Rate) -> f64 {
        let is_clear = self.cost >= earlier.cost * STEADY_RISE;
        if is_clear { (self.cost - earlier.cost) / (self.at - earlier.at) } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ORIGINS: u32 = 2_000_000;
    const LIMIT: u64 = 2 << 30;

    /// What is used when the forecast first passes the limit.
    fn refused_at(used_after: impl Fn(u64) -> u64) -> Option<u64> {
        let mut forecast = Forecast::new(ORIGINS, LIMIT);
        (1..ORIGINS).step_by(64).find_map(|done| {
            let used = used_after(done.into());
            forecast.is_over_limit(ORIGINS - done, used).then_some(used)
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
        for divisor in [16, 500] {
            let used = refused_at(|done| done * 10 + done * done / divisor);
            assert!(used.is_some_and(|used| used < LIMIT / 25), "{used:?}");
        }
    }
}
