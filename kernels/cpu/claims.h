// Which parts of the picture are spoken for. Edits that share no pixel have gains that simply
// add, so they can be accepted together.
#pragma once

#include "cpu/strip.h"

namespace psolisa {

class Claims {
public:
    Claims(int width, int height)
        : width_(width), height_(height), taken_(size_t((width + 7) / 8) * height) {}

    bool is_free(const Stencil &stencil) {
        bool free = true;
        each_flag(stencil, [&](unsigned char &taken) { free &= !taken; }, free);
        return free;
    }

    void claim(const Stencil &stencil) {
        each_flag(stencil, [](unsigned char &taken) { taken = 1; }, true);
    }

private:
    template <class Visit> void each_flag(const Stencil &stencil, Visit visit, const bool &go_on) {
        if (!stencil.visible()) return;
        const int first = int(clamp(stencil.box.top, 0.0f, float(height_)));
        for (int top = first; go_on && top < height_ && top < stencil.box.bottom; top += 8) {
            const Strip strip(0, width_, top, height_);
            unsigned char *flags = taken_.data() + size_t(top) * strip.pitch;
            strip.each_block(stencil, [&](const Block &block) { visit(flags[block.index]); });
        }
    }

    int width_, height_;
    std::vector<unsigned char> taken_;  // one flag for eight pixels of a row
};

}  // namespace psolisa
