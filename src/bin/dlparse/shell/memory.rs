//! How much memory the process holds.

use std::fs::File;
use std::io::Read;

use super::allocator;

/// The bytes that the process holds: resident where the system tells, otherwise allocated.
pub fn memory_in_use() -> usize {
    resident_bytes().unwrap_or_else(allocator::allocated)
}

/// Read from Linux's status file, without allocating.
fn resident_bytes() -> Option<usize> {
    let mut status = [0; 4096];
    let len = File::open("/proc/self/status").ok()?.read(&mut status).ok()?;
    let mut lines = status[..len].split(|&byte| byte == b'\n');
    let figure = str::from_utf8(lines.find_map(|line| line.strip_prefix(b"VmRSS:"))?).ok()?;
    Some(figure.trim().strip_suffix(" kB")?.parse::<usize>().ok()? << 10)
}
