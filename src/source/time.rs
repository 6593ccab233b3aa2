//! The system's clock, and durations as text.

use std::time::Duration;

/// A duration to about three digits, in the unit that suits it.
pub fn show_time(time: Duration) -> String {
    let (value, unit) = match time.as_secs_f64() {
        seconds if seconds >= 1.0 => (seconds, "s"),
        seconds if seconds >= 1e-3 => (seconds * 1e3, "ms"),
        seconds => (seconds * 1e6, "µs"),
    };
    let decimals = if value >= 100.0 { 0 } else { 1 + usize::from(value < 10.0) };
    format!("{value:.decimals$} {unit}")
}

/// The time since the first call.
#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
pub(super) fn system_clock() -> Duration {
    static FIRST_CALL: std::sync::OnceLock<std::time::Instant> = std::sync::OnceLock::new();
    FIRST_CALL.get_or_init(std::time::Instant::now).elapsed()
}

/// Bare WebAssembly has no clock, and `Instant::now` panics there.
#[cfg(all(target_family = "wasm", target_os = "unknown"))]
pub(super) fn system_clock() -> Duration {
    Duration::ZERO
}
