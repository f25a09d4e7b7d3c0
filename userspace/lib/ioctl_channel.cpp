// SPDX-License-Identifier: GPL-2.0-only
#include <optional>

#include "lib/channel.hpp"
#include "lib/error.hpp"

namespace locklab {
namespace {

class ioctl_channel final : public channel {
public:
    explicit ioctl_channel(const device &target) : device_(target) {}

    unsigned room() const override { return prepared_ ? 0 : 1; }
    void prepare(std::uint64_t tag) override { prepared_ = tag; }

    void exchange(std::vector<completion> &completions) override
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
        const int number = device_.operate(operation);
        if (number != 0 && number != ESHUTDOWN)
            throw machine_error("an operation failed: {}", describe_errno(number));
        return number == 0;
    }

private:
    const device &device_;
    std::optional<std::uint64_t> prepared_;
};

} // namespace

std::unique_ptr<channel> open_ioctl_channel(const device &target)
{
    return std::make_unique<ioctl_channel>(target);
}

} // namespace locklab
