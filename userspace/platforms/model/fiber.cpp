// SPDX-License-Identifier: GPL-2.0-only
#include "platforms/model/fiber.hpp"

#include <string_view>

namespace locklab::model {
namespace {

namespace boost_context = boost::context;

boost_context::protected_fixedsize_stack stacks()
{
    return {usize{512} << 10};
}

struct lent_stack {
    boost_context::stack_context stack;

    boost_context::stack_context allocate() const { return stack; }
    static void deallocate(boost_context::stack_context & /*stack*/) {}
};

} // namespace

fiber::fiber() : stack_(stacks().allocate()) {}

fiber::~fiber()
{
    stacks().deallocate(stack_);
}

void fiber::start(std::function<void()> body)
{
    body_ = std::move(body);
    const auto enter = [this](boost_context::fiber &&caller) {
        other_side_ = std::move(caller);
        top_ = static_cast<const char *>(__builtin_frame_address(0));
        body_();
        return std::move(other_side_);
    };
    new (&other_side_) boost_context::fiber(std::allocator_arg, lent_stack{stack_}, enter);
}

void fiber::resume()
{
    other_side_ = std::move(other_side_).resume();
}

void fiber::suspend()
{
    resume(); // the caller
}

usize fiber::digest_above(const void *frame) const
{
    return std::hash<std::string_view>()({static_cast<const char *>(frame), top_});
}

} // namespace locklab::model
