#include "tests/support/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <ctime>
#include <stdexcept>
#include <thread>

namespace coterie {

std::string ProgramPath(const std::string& name) {
  return name.starts_with("coterie") ? COTERIE_BIN "/" + name : name;
}

Process::Process(const Arguments& command, const std::string& input) {
  Arguments words = command;
  words[0] = ProgramPath(words[0]);
  std::vector<char*> argv(words.size() + 1);
  for (size_t i = 0; i < words.size(); ++i) argv[i] = words[i].data();

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, 0, folder_.Write("in", input).c_str(), O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&files, 1, folder_.Write("out", "").c_str(), O_WRONLY, 0);
  posix_spawn_file_actions_addopen(&files, 2, folder_.Write("err", "").c_str(), O_WRONLY, 0);
  const int error = posix_spawnp(&pid_, argv[0], &files, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0) throw std::runtime_error("cannot start " + words[0]);
}

Process::~Process() {
  Signal(SIGKILL);
  if (!outcome_) waitpid(pid_, nullptr, 0);
}

void Process::Signal(int signal) const {
  // Once it is reaped, its id may be someone else's.
  if (!outcome_) kill(pid_, signal);
}

double Process::CpuSeconds() const {
  clockid_t clock = 0;
  timespec time{};
  if (clock_getcpuclockid(pid_, &clock) == 0) clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + (1e-9 * static_cast<double>(time.tv_nsec));
}

bool Process::Reap(bool block) {
  if (outcome_) return true;
  int status = 0;
  rusage usage{};
  if (wait4(pid_, &status, block ? 0 : WNOHANG, &usage) != pid_) return false;
  outcome_ = {.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
              .out = ReadText(folder_ / "out"),
              .err = ErrSoFar(),
              .peak_bytes = static_cast<uint64_t>(usage.ru_maxrss) * 1024};
  return true;
}

Outcome Process::Wait() {
  Reap(/*block=*/true);
  return outcome_.value_or(Outcome{.status = -1});
}

std::string RunOrThrow(const Arguments& command, const std::string& input) {
  const Outcome outcome = RunProcess(command, input);
  if (outcome.status != 0) throw std::runtime_error(command[0] + " failed: " + outcome.err);
  return outcome.out;
}

bool Eventually(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return true;
}

}  // namespace coterie
