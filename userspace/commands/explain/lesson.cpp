// SPDX-License-Identifier: GPL-2.0-only
#include "commands/explain/lesson.hpp"

#include "text/words.hpp"

namespace locklab {

const lesson &lesson_on(const std::string &hazard)
{
    static const std::vector<lesson> lessons = [] {
        std::vector<lesson> all;
        for (const auto &topic : {lessons_on_races(), lessons_on_hangs(), lessons_on_delays()})
            all.insert(all.end(), topic.begin(), topic.end());
        return all;
    }();
    return item_called(lessons, hazard, "lesson", "explain");
}

} // namespace locklab
