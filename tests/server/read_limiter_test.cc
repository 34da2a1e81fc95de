#include "server/rpc/read_limiter.h"

#include <array>
#include <atomic>

#include "tests/support/checks.h"
#include "tests/support/server.h"

namespace coterie {
namespace {

struct CountingReader final : ReadLimiter::Reader {
  void BeginRead() override { ++begun; }
  std::atomic<int> begun = 0;
};

TEST(ReadLimiter, BeginsTheNewestAsOthersEnd) {
  std::array<CountingReader, 4> readers;
  const auto begun = [&] {
    std::string all;
    for (const CountingReader& reader : readers) all += std::to_string(reader.begun);
    return all;
  };
  ReadLimiter limiter(2, std::chrono::hours(1));
  for (CountingReader& reader : readers) limiter.Acquire(reader);
  EXPECT_EQ(begun(), "1100");
  limiter.Release(readers[1]);
  EXPECT_EQ(begun(), "1101");
  limiter.Release(readers[0]);
  EXPECT_EQ(begun(), "1111");
}

TEST(ReadLimiter, StopsCountingReadsThatStall) {
  std::array<CountingReader, 5> readers;
  ReadLimiter limiter(1, std::chrono::milliseconds(5));
  for (CountingReader& reader : readers) limiter.Acquire(reader);
  for (const CountingReader& reader : readers)
    EXPECT_TRUE(Eventually([&] { return reader.begun == 1; }));
}

}  // namespace
}  // namespace coterie
