#include "server/rpc/health.h"

#include <utility>

#include "google/protobuf/wrappers.pb.h"

#include "common/base/status.h"
#include "common/messages/methods.h"
#include "server/rpc/request_body.h"

namespace coterie {
namespace {

enum class HealthState : uint8_t { kServing = 1, kNotServing = 2, kUnknownService = 3 };

constexpr size_t kMaxHealthRequestBytes = 4096;

}  // namespace

// On the wire, the wrappers are the health service's messages, for which Debian ships no header.
class HealthService::Call final : public RawReactor, public ReadLimiter::Reader {
 public:
  Call(HealthService& service, bool watches) : service_(service), watches_(watches) {
    service_.reads_.Acquire(*this);
  }

  void AnswerAndEnd(HealthState state) { StartWriteAndFinish(Encode(state), {}, grpc::Status::OK); }

 private:
  const grpc::ByteBuffer* Encode(HealthState state) {
    google::protobuf::Int32Value response;
    response.set_value(static_cast<int32_t>(state));
    bytes_ = BytesOfMessage(response);
    return &bytes_;
  }

  void BeginRead() override { StartRead(&bytes_); }

  void OnReadDone(bool /*ok*/) override {
    const absl::StatusOr<std::string> body = TakeBody(bytes_, kMaxHealthRequestBytes);
    service_.reads_.Release(*this);
    google::protobuf::StringValue name;
    if (!body.ok() || !name.ParseFromString(*body))
      return Finish(ToGrpc(InvalidArgument("that is no health check; send a HealthCheckRequest")));
    const bool is_known = name.value().empty() || name.value() == kServiceName;
    std::unique_lock lock(service_.mutex_);
    const HealthState state =
        service_.is_stopping_ ? HealthState::kNotServing : HealthState::kServing;
    lock.unlock();
    if (watches_) return StartWrite(Encode(is_known ? state : HealthState::kUnknownService));
    is_known ? AnswerAndEnd(state)
             : Finish(ToGrpc(NotFound("there is no such service; ask for {}", kServiceName)));
  }

  void OnWriteDone(bool ok) override {
    std::unique_lock lock(service_.mutex_);
    const bool is_gone = !ok || is_cancelled_;
    if (!is_gone && !service_.is_stopping_) return void(service_.watchers_.insert(this));
    lock.unlock();
    is_gone ? Finish(grpc::Status::CANCELLED) : AnswerAndEnd(HealthState::kNotServing);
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
  bool is_cancelled_ = false;
  grpc::ByteBuffer bytes_;
};

HealthService::HealthService() {
  Serve("/grpc.health.v1.Health/Check",
        [this](auto* /*context*/) { return new Call(*this, /*watches=*/false); });
  Serve("/grpc.health.v1.Health/Watch",
        [this](auto* /*context*/) { return new Call(*this, /*watches=*/true); });
}

void HealthService::Stop() {
  std::unique_lock lock(mutex_);
  is_stopping_ = true;
  const std::set<Call*> watchers = std::exchange(watchers_, {});
  lock.unlock();
  for (Call* watcher : watchers) watcher->AnswerAndEnd(HealthState::kNotServing);
}

}  // namespace coterie
