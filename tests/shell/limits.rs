//! The backstop. Reading an endless or silent input is work that no stage's own budget covers.
#![cfg(target_os = "linux")]

use crate::sums;

#[test]
fn passing_the_memory_limit_anywhere_is_exit_3() {
    let run = sums().shell("yes a+ | \"$DLPARSE\" --max-memory 20M g.txt");
    run.exits(3).says("the memory limit of 20 MiB was reached").says("--max-memory");
}

#[test]
fn memory_that_the_system_refuses_is_exit_3() {
    sums().shell("ulimit -v 100000; yes a+ | \"$DLPARSE\" g.txt").exits(3).says("out of memory");
}

#[test]
fn passing_the_time_limit_anywhere_is_exit_3() {
    let run = sums().shell("mkfifo silent; \"$DLPARSE\" --timeout 0.05 g.txt silent");
    run.exits(3).says("the time limit of 0.05 s was reached").says("--timeout");
}

#[test]
fn a_file_over_the_size_limit_is_refused_unread() {
    let folder = sums();
    std::fs::File::create(folder.path("huge.txt")).unwrap().set_len(3 << 30).unwrap();
    folder
        .run(&["g.txt", "huge.txt"])
        .exits(3)
        .says("huge.txt: error: the limit of 2000000000 bytes");
}

#[test]
fn watching_the_limits_reserves_no_addresses() {
    // Opening the pipe waits for dlparse to open it too, which it does after starting its guard.
    let script = "mkfifo pipe; \"$DLPARSE\" g.txt pipe & exec 3>pipe; sleep 0.2; cat /proc/$!/maps";
    let maps = sums().shell(script).stdout;
    let size = |line: &str| {
        let (start, end) = line.split(' ').next()?.split_once('-')?;
        Some(u64::from_str_radix(end, 16).ok()? - u64::from_str_radix(start, 16).ok()?)
    };
    let largest = maps.lines().filter(|line| !line.contains('/')).filter_map(size).max();
    assert!(largest.is_some_and(|bytes| bytes < 16 << 20), "{maps}");
}
