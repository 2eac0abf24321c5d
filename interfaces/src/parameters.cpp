#include "flowslam/parameters.h"

namespace flowslam {

template <typename T>
void ParameterList::Bind(Parameter parameter, T& member) {
  if (const auto given = values_.find(parameter.name); given != values_.end()) {
    member = std::get<T>(given->second);
  }
  declared_.push_back(std::move(parameter));
}

void ParameterList::Add(const std::string& name, bool& member, const std::string& help) {
  Bind({name, member, help, {}, {}}, member);
}

void ParameterList::Add(const std::string& name, int& member, Range range,
                        const std::string& help) {
  Bind({name, member, help, range, {}}, member);
}

void ParameterList::Add(const std::string& name, double& member, Range range,
                        const std::string& help) {
  Bind({name, member, help, range, {}}, member);
}

void ParameterList::Add(const std::string& name, std::string& member, const std::string& help) {
  Bind({name, member, help, {}, {}}, member);
}

void ParameterList::Add(const std::string& name, std::string& member,
                        const std::vector<std::string>& choices, const std::string& help) {
  Bind({name, member, help, {}, choices}, member);
}

void ParameterList::Add(const std::string& name, std::filesystem::path& member,
                        const std::string& help) {
  Bind({name, member, help, {}, {}}, member);
}

void ParameterList::Add(const std::string& name, std::filesystem::path& member,
                        const std::vector<std::string>& words, const std::string& help) {
  Bind({name, member, help, {}, words}, member);
}

}  // namespace flowslam
