#include "common/messages/methods.h"

#include "common/base/status.h"

namespace coterie {

std::vector<Method> AllMethods() {
  namespace pb = google::protobuf;
  const pb::ServiceDescriptor& service =
      *pb::DescriptorPool::generated_pool()->FindServiceByName(kServiceName);
  pb::MessageFactory& factory = *pb::MessageFactory::generated_factory();
  std::vector<Method> methods;
  for (int i = 0; i < service.method_count(); ++i) {
    const pb::MethodDescriptor& method = *service.method(i);
    methods.push_back({method.name(), factory.GetPrototype(method.input_type()),
                       factory.GetPrototype(method.output_type())});
  }
  return methods;
}

absl::StatusOr<Method> FindMethod(std::string_view name) {
  std::vector<std::string> names;
  for (const Method& method : AllMethods()) {
    if (name == method.name || name == fmt::format("{}/{}", kServiceName, method.name))
      return method;
    names.push_back(method.name);
  }
  return InvalidArgument("there is no method {}; choose from {}", Quoted(name), Join(names, ", "));
}

}  // namespace coterie
