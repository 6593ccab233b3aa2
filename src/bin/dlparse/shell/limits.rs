//! `--max-memory` and `--timeout`.

use std::time::Duration;

use dlparse::Limits;

use super::backstop;

/// About as long as a user will wait for one row of a table.
const CONTENDER_TIME: Duration = Duration::from_secs(10);

#[derive(clap::Args, Clone, Copy)]
pub struct LimitArgs {
    /// Stop with exit 3 on passing this much memory, such as 500M or 8G [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Limits")]
    max_memory: Option<usize>,
    /// Stop with exit 3 after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, help_heading = "Limits")]
    timeout: Option<Duration>,
}

impl LimitArgs {
    /// Starts the clock, and the backstop that holds the whole process to the limits. A command
    /// calls this first.
    pub fn enforce(&self) -> Limits {
        backstop::enforce(self.max_memory(), self.timeout);
        let limits = Limits::new().max_memory(self.max_memory());
        self.timeout.map_or(limits, |timeout| limits.deadline_in(timeout))
    }

    /// The limits for a command that runs several jobs in competition: each has the whole of the
    /// time. The slowest may need hours where the others need a moment, so there is always a bound.
    pub fn for_each_contender(&self) -> Limits {
        backstop::relax();
        Limits::new().max_memory(self.max_memory()).timeout(self.timeout.unwrap_or(CONTENDER_TIME))
    }

    fn max_memory(&self) -> usize {
        self.max_memory.unwrap_or(Limits::DEFAULT_MEMORY)
    }
}

/// Bytes, or a number of binary units: `64k`, `1.5 GB`, `200MiB`.
fn parse_size(text: &str) -> Result<usize, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_ascii_lowercase().as_str() {
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(10),
        "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        "t" | "tb" | "tib" => Some(40),
        _ => None,
    };
    let bytes =
        number.trim().parse::<f64>().ok().zip(shift).map(|(n, shift)| n * (1u64 << shift) as f64);
    match bytes {
        Some(bytes) if bytes >= 1.0 => Ok(bytes as usize),
        _ => Err("expected a size above zero, such as 500M or 8G".into()),
    }
}

fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.strip_suffix('s').unwrap_or(text).trim().parse::<f64>().ok();
    let duration = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let positive = duration.filter(|duration| !duration.is_zero());
    positive.ok_or_else(|| "expected a number of seconds above zero, such as 10 or 0.5".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_units() {
        assert_eq!(parse_size("4096"), Ok(4096));
        assert_eq!(parse_size("64k"), Ok(64 << 10));
        assert_eq!(parse_size("200MiB"), Ok(200 << 20));
        assert_eq!(parse_size("1.5 GB"), Ok(3 << 29));
        for bad in ["", "0", "-1M", "M", "12 parsecs", "inf", "1e9"] {
            assert!(parse_size(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn seconds_may_be_fractions() {
        assert_eq!(parse_seconds("0.25"), Ok(Duration::from_millis(250)));
        assert_eq!(parse_seconds("3s"), Ok(Duration::from_secs(3)));
        for bad in ["", "0", "-1", "nan", "inf", "1e300", "5m"] {
            assert!(parse_seconds(bad).is_err(), "{bad}");
        }
    }
}
