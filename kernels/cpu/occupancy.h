// Which pixels the edits chosen so far cover. Edits that share no pixel have gains that simply
// add, so they can be accepted together.
#pragma once

#include "cpu/footprint.h"

namespace psolisa {

class Occupancy {
public:
    Occupancy(int width, int height)
        : width_(width), height_(height), taken_(size_t((width + 7) / 8) * height) {}

    bool is_free(const PreparedShape &prepared) {
        bool free = true;
        each_flag(prepared, [&](unsigned char &taken) { free &= !taken; }, free);
        return free;
    }

    void claim(const PreparedShape &prepared) {
        each_flag(prepared, [](unsigned char &taken) { taken = 1; }, true);
    }

private:
    template <class Visit>
    void each_flag(const PreparedShape &prepared, Visit visit, const bool &go_on) {
        if (!prepared.visible()) return;
        const int first = int(clamp(prepared.box.top, 0.0f, float(height_)));
        for (int top = first; go_on && top < height_ && top < prepared.box.bottom; top += 8) {
            const Strip strip(0, width_, top, height_);
            unsigned char *flags = taken_.data() + size_t(top) * strip.pitch;
            each_block_of(prepared, strip,
                          [&](const auto &, const Block &block) { visit(flags[block.index]); });
        }
    }

    int width_, height_;
    std::vector<unsigned char> taken_;  // one flag for eight pixels of a row
};

}  // namespace psolisa
