#include <gnuradio/gridfreq/blocks/role.h>

#include <algorithm>
#include <iostream>
#include <map>
#include <mutex>

namespace gridfreq {
namespace {

// A Python block is a stock gateway to C++, so a role cannot be a base class.
struct Registry {
    std::mutex mutex;
    std::map<long, std::weak_ptr<Role>> roles;
};

Registry& registry() {
    static Registry& instance = *new Registry; // blocks may outlive static objects
    return instance;
}

} // namespace

std::shared_ptr<Role> Role::assign(const gr::basic_block& block, Kind kind, double stated_rate) {
    const long id = block.unique_id();
    const std::shared_ptr<Role> role(new Role, [id](Role* ended) {
        delete ended;
        std::lock_guard lock(registry().mutex);
        registry().roles.erase(id);
    });
    role->kind = kind;
    role->name = block.name();
    role->stated_rate = stated_rate;
    std::lock_guard lock(registry().mutex);
    registry().roles[id] = role;
    return role;
}

std::shared_ptr<Role> Role::of(const gr::basic_block& block) {
    std::lock_guard lock(registry().mutex);
    const auto found = registry().roles.find(block.unique_id());
    return found == registry().roles.end() ? nullptr : found->second.lock();
}

void Role::say_once(const std::string& message) {
    if (name.empty() || std::find(said_.begin(), said_.end(), message) != said_.end())
        return;
    said_.push_back(message);
    // Not GNU Radio's logger, which some installations point at standard output, where logs go.
    std::cerr << ("gridfreq " + name + ": " + message + "\n") << std::flush;
}

} // namespace gridfreq
