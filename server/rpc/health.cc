#include "server/rpc/health.h"

#include <utility>

#include "common/base/status.h"
#include "common/messages/methods.h"
#include "server/rpc/health.pb.h"
#include "server/rpc/request_body.h"

namespace coterie {
namespace {

using Health = grpc::health::v1::HealthCheckResponse;
using HealthState = Health::ServingStatus;

constexpr size_t kMaxHealthRequestBytes = 4096;

}  // namespace

class HealthService::Call final : public RawReactor, public ReadLimiter::Reader {
 public:
  Call(HealthService& service, bool watches) : service_(service), watches_(watches) {
    service_.reads_.Acquire(*this);
  }

  void AnswerAndEnd(HealthState state) { StartWriteAndFinish(Encode(state), {}, grpc::Status::OK); }

 private:
  const grpc::ByteBuffer* Encode(HealthState state) {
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
    const bool is_known = request.service().empty() || request.service() == kServiceName;
    std::unique_lock lock(service_.mutex_);
    const HealthState state = service_.is_stopping_ ? Health::NOT_SERVING : Health::SERVING;
    lock.unlock();
    if (watches_) return StartWrite(Encode(is_known ? state : Health::SERVICE_UNKNOWN));
    if (!is_known)
      return Finish(ToGrpc(NotFound("there is no such service; ask for {}", kServiceName)));
    AnswerAndEnd(request.service().empty() || service_.is_ready_() ? state : Health::NOT_SERVING);
  }

  void OnWriteDone(bool ok) override {
    std::unique_lock lock(service_.mutex_);
    const bool is_gone = !ok || is_cancelled_;
    if (!is_gone && !service_.is_stopping_) return void(service_.watchers_.insert(this));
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
  bool is_cancelled_ = false;
  grpc::ByteBuffer bytes_;
};

HealthService::HealthService(std::function<bool()> is_ready) : is_ready_(std::move(is_ready)) {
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
  for (Call* watcher : watchers) watcher->AnswerAndEnd(Health::NOT_SERVING);
}

}  // namespace coterie
