// SPDX-License-Identifier: GPL-2.0-only
//
// The catalog, in the terms of the ABI.
#include "bridge.h"
#include "convert.hpp"
#include "kinds/catalog.hpp"

using namespace locklab;

void locklab_core_version(locklab_version *version)
{
    version->abi = LOCKLAB_ABI_VERSION;
    version->subjects = static_cast<u32>(subject_count());
    text(version->release).append(LOCKLAB_RELEASE);
#ifndef __clang__ // whose version says its name
    text(version->compiler).append("GCC ", __VERSION__);
#else
    text(version->compiler).append(__VERSION__);
#endif
}

int locklab_core_subject(locklab_subject *subject)
{
    const locklab::subject *found = subject_at(subject->index);
    if (found == nullptr)
        return -ENOENT;

    subject->flags =
        (found->broken ? LOCKLAB_SUBJECT_BROKEN : 0) | (found->peer ? LOCKLAB_SUBJECT_PEER : 0);
    subject->platforms = (found->platforms.kernel ? LOCKLAB_ON_KERNEL : 0) |
                         (found->platforms.native ? LOCKLAB_ON_NATIVE : 0) |
                         (found->platforms.model ? LOCKLAB_ON_MODEL : 0);
    subject->contexts = contexts_down_to(found->deepest);
    subject->threads = found->threads;
    subject->parameters = static_cast<u32>(found->parameters.size);
    text(subject->name).append(found->name);
    text(subject->kind).append(found->kind);
    text(subject->summary).append(found->summary);
    return 0;
}

int locklab_core_parameter(locklab_parameter *parameter)
{
    const subject *owner = subject_at(parameter->subject);
    if (owner == nullptr || parameter->index >= owner->parameters.size)
        return -ENOENT;

    const locklab::parameter &found = owner->parameters[parameter->index];
    parameter->least = found.least;
    parameter->most = found.most;
    text(parameter->name).append(found.name);
    text(parameter->summary).append(found.summary);
    text choices(parameter->choices);
    list_choices(found, choices);
    if (found.choices.size != 0)
        text(parameter->fallback).append(found.choices[found.fallback]);
    else
        text(parameter->fallback).append(found.fallback);
    return 0;
}
