#include "server/rpc/health.h"

#include <utility>
#include <vector>

#include "common/base/status.h"
#include "common/messages/methods.h"
#include "server/rpc/health.pb.h"
#include "server/rpc/request_body.h"

namespace coterie {
namespace {

using Health = grpc::health::v1::HealthCheckResponse;
using HealthState = Health::ServingStatus;

constexpr size_t kMaxHealthRequestBytes = 4096;

// About as often as the server looks at its log, which is what changes its readiness.
constexpr std::chrono::milliseconds kBetweenLooksAtReadiness(100);

}  // namespace

class HealthService::Call final : public RawReactor, public ReadLimiter::Reader {
 public:
  Call(HealthService& service, bool watches) : service_(service), watches_(watches) {
    service_.reads_.Acquire(*this);
  }

  void AnswerAndEnd(HealthState state) { StartWriteAndFinish(Encode(state), {}, grpc::Status::OK); }

  // The service's mutex must be held.
  HealthState State() const {
    if (!name_.empty() && name_ != kServiceName) return Health::SERVICE_UNKNOWN;
    const bool serves = !service_.is_stopping_ && (name_.empty() || service_.is_ready_());
    return serves ? Health::SERVING : Health::NOT_SERVING;
  }

  HealthState last_sent() const { return last_sent_; }
  void Send(HealthState state) { StartWrite(Encode(state)); }

 private:
  const grpc::ByteBuffer* Encode(HealthState state) {
    last_sent_ = state;
    Health response;
    response.set_status(state);
    bytes_ = BytesOfMessage(response);
    return &bytes_;
  }

  void BeginRead() override { StartRead(&bytes_); }

  void OnReadDone(bool /*ok*/) override {
    const absl::StatusOr<std::string> body = TakeBody(bytes_, kMaxHealthRequestBytes);
    service_.reads_.Release(*this);
    grpc::health::v1::HealthCheckRequest request;
    if (!body.ok() || !request.ParseFromString(*body))
      return Finish(ToGrpc(InvalidArgument("that is no health check; send a HealthCheckRequest")));
    name_ = request.service();
    std::unique_lock lock(service_.mutex_);
    const HealthState state = State();
    lock.unlock();
    if (watches_) return Send(state);
    if (state == Health::SERVICE_UNKNOWN)
      return Finish(ToGrpc(NotFound("there is no such service; ask for {}", kServiceName)));
    AnswerAndEnd(state);
  }

  void OnWriteDone(bool ok) override {
    std::unique_lock lock(service_.mutex_);
    const bool is_gone = !ok || is_cancelled_;
    if (!is_gone && !service_.is_stopping_) {
      service_.watchers_.insert(this);
      return;
    }
    lock.unlock();
    is_gone ? Finish(grpc::Status::CANCELLED) : AnswerAndEnd(Health::NOT_SERVING);
  }

  void OnCancel() override {
    std::unique_lock lock(service_.mutex_);
    is_cancelled_ = true;
    if (service_.watchers_.erase(this) == 0) return;
    lock.unlock();
    Finish(grpc::Status::CANCELLED);
  }

  void OnDone() override { delete this; }

  HealthService& service_;
  const bool watches_;
  std::string name_;
  HealthState last_sent_ = Health::UNKNOWN;
  bool is_cancelled_ = false;
  grpc::ByteBuffer bytes_;
};

HealthService::HealthService(std::function<bool()> is_ready) : is_ready_(std::move(is_ready)) {
  Serve("/grpc.health.v1.Health/Check",
        [this](auto* /*context*/) { return new Call(*this, /*watches=*/false); });
  Serve("/grpc.health.v1.Health/Watch",
        [this](auto* /*context*/) { return new Call(*this, /*watches=*/true); });
  thread_ = std::jthread([this](const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      std::this_thread::sleep_for(kBetweenLooksAtReadiness);
      SendChanges();
    }
  });
}

void HealthService::SendChanges() {
  std::vector<std::pair<Call*, HealthState>> changes;
  std::unique_lock lock(mutex_);
  for (Call* watcher : watchers_) {
    if (const HealthState state = watcher->State(); state != watcher->last_sent())
      changes.emplace_back(watcher, state);
  }
  for (const auto& [watcher, state] : changes) watchers_.erase(watcher);
  lock.unlock();
  for (const auto& [watcher, state] : changes) watcher->Send(state);
}

void HealthService::Stop() {
  std::unique_lock lock(mutex_);
  is_stopping_ = true;
  const std::set<Call*> watchers = std::exchange(watchers_, {});
  lock.unlock();
  for (Call* watcher : watchers) watcher->AnswerAndEnd(Health::NOT_SERVING);
}

}  // namespace coterie
