#include "common/messages/methods.h"

#include "common/base/status.h"

namespace coterie {

absl::StatusOr<Method> FindMethod(std::string_view name) {
  namespace pb = google::protobuf;
  const pb::ServiceDescriptor& service =
      *pb::DescriptorPool::generated_pool()->FindServiceByName("coterie.v1.Coterie");
  std::vector<std::string> names;
  for (int i = 0; i < service.method_count(); ++i) {
    const pb::MethodDescriptor& method = *service.method(i);
    if (name == method.name() || name == service.full_name() + "/" + method.name()) {
      pb::MessageFactory& factory = *pb::MessageFactory::generated_factory();
      return Method{method.name(), factory.GetPrototype(method.input_type()),
                    factory.GetPrototype(method.output_type())};
    }
    names.push_back(method.name());
  }
  return InvalidArgument("there is no method {}; choose from {}", Quoted(name), Join(names, ", "));
}

}  // namespace coterie
