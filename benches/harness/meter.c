/* Runs one command, and prints: exit code (or minus the signal), CPU seconds, wall seconds, peak KiB.
   usage: meter CPU_SECONDS STDOUT STDERR COMMAND...

   A child's peak memory starts at its parent's, so the parent has to be this small program and
   not the harness. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define MEMORY_LIMIT (8ull << 30)

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

static double seconds(struct timeval time) { return time.tv_sec + time.tv_usec / 1e6; }

int main(int argc, char **argv) {
  if (argc < 5) return 2;
  rlim_t limit = atoi(argv[1]);
  int out = open(argv[2], O_WRONLY | O_CREAT | O_TRUNC, 0666);
  int err = open(argv[3], O_WRONLY | O_CREAT | O_TRUNC, 0666);
  if (out < 0 || err < 0) return 2;
  setrlimit(RLIMIT_CPU, &(struct rlimit){limit, limit + 1});
  setrlimit(RLIMIT_DATA, &(struct rlimit){MEMORY_LIMIT, MEMORY_LIMIT});
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});

  double started = now();
  pid_t child = vfork();
  if (child == 0) {
    dup2(out, 1);
    dup2(err, 2);
    alarm(20 * limit); /* For a command that hangs without working. */
    execv(argv[4], argv + 4);
    _exit(127);
  }
  int status;
  struct rusage usage;
  if (child < 0 || wait4(child, &status, 0, &usage) < 0) return 2;
  printf("%d %f %f %ld\n", WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status),
         seconds(usage.ru_utime) + seconds(usage.ru_stime), now() - started, usage.ru_maxrss);
  return 0;
}
