// What facets and cells share: the row sums of one level, and a painter's threads.
#pragma once

#include "cpu/painter.h"
#include "objectives/tile.h"

namespace psolisa {

template <class Costs> class TileFitter {
public:
    TileFitter(Painter &painter, int index, const TileRules &rules, const float *palette)
        : pool_(painter.pool()) {
        const Level level = painter.target().level(index);
        const size_t size = size_t(level.width + 2) * level.height;
        table_.resize(size), moments_.resize(rules.shade ? size : 0);
        RowSums::Moments *moments = rules.shade ? moments_.data() : nullptr;
        costs_.sums = {table_.data(), moments, level.width, level.height, level.scale};
        costs_.rules = rules, costs_.palette = palette;
        pool_.run(level.height,
                  [&](int y, int) { costs_.sums.fill_row(level, y, rules.solid_alpha); });
    }

    const TileRules &rules() const { return costs_.rules; }

protected:
    template <class Body> void in_groups(int count, int group, Body body) {
        pool_.run((count + group - 1) / group, [&](int index, int thread) {
            for (int i = index * group; i < lesser(count, (index + 1) * group); ++i)
                body(i, thread);
        });
    }

    Pool &pool_;
    std::vector<Float8> table_;
    std::vector<RowSums::Moments> moments_;
    Costs costs_;
};

}  // namespace psolisa
