// SPDX-License-Identifier: GPL-2.0-only
#include <optional>

#include "device/channel.hpp"

namespace locklab {
namespace {

class ioctl_channel final : public channel {
public:
    explicit ioctl_channel(const device &target) : device_(target) {}

    unsigned room() const override { return prepared_ ? 0 : 1; }
    void prepare(std::uint64_t tag) override { prepared_ = tag; }

    void exchange(std::vector<completion> &completions,
                  std::chrono::nanoseconds /*patience*/) override
    {
        if (!prepared_)
            return;
        completion done{.request = {.tag = *prepared_}};
        prepared_.reset();
        done.error = device_.submit(done.request);
        completions.push_back(done);
    }

    bool step(std::uint32_t thread) override
    {
        locklab_operation operation{.thread = thread, .op = LOCKLAB_OP_STEP};
        return run_goes_on(device_.operate(operation));
    }

private:
    const device &device_;
    std::optional<std::uint64_t> prepared_;
};

} // namespace

std::unique_ptr<channel> open_ioctl_channel(const device &target, unsigned /*depth*/)
{
    return std::make_unique<ioctl_channel>(target);
}

} // namespace locklab
