// A painter's stack on its way downhill.
#pragma once

#include <algorithm>
#include <numeric>

#include "cpu/painter.h"
#include "paint/descent.h"

namespace psolisa {

class Polisher {
public:
    // `reaches` has each shape's rate for its handles, in pixels.
    Polisher(Painter &painter, const float *reaches, const Style &style, const float *palette)
        : painter_(painter), style_(style), palette_(palette, palette + 3 * style.palette_size),
          shapes_(painter.shapes()), background_(painter.background()) {
        for (int i = 0; i < size(); ++i) walkers_.push_back({{}, reaches[i], i});
    }

    int size() const { return int(shapes_.size()); }
    const Shape &shape(int depth) const { return shapes_[depth]; }
    int origin(int depth) const { return walkers_[depth].origin; }
    const Rgba<float> &background() const { return background_; }

    void take(const Step &step) {
        painter_.show(shapes_.data(), size(), background_);
        if (step.drop) drop(step.drop, step.rows.level);
        Slopes *slopes = at_least(slopes_, size() + 1);
        painter_.slopes(step.rows, slopes);
        for (int i = 0; i < size(); ++i)
            descend(shapes_[i], slopes[i], walkers_[i].moments, walkers_[i].reach, step, style_,
                    palette_.data());
        descend(background_, slopes[size()], backdrop_, step);
    }

private:
    struct Walker {
        Moments moments;
        float reach;
        int origin;  // its depth at the start
    };

    // Of two shapes that are worth the same, the lower goes first.
    void drop(int count, int level) {
        std::vector<float> worth(size());
        painter_.worth(level, worth.data());
        std::vector<int> order(size());
        std::iota(order.begin(), order.end(), 0);
        std::stable_sort(order.begin(), order.end(),
                         [&](int a, int b) { return worth[a] < worth[b]; });
        std::sort(order.begin() + count, order.end());
        const int kept = size() - count;
        for (int i = 0; i < kept; ++i)
            shapes_[i] = shapes_[order[count + i]], walkers_[i] = walkers_[order[count + i]];
        shapes_.resize(kept), walkers_.resize(kept);
        painter_.show(shapes_.data(), size(), background_);
    }

    Painter &painter_;
    Style style_;
    std::vector<float> palette_;
    std::vector<Shape> shapes_;
    Rgba<float> background_;
    std::vector<Walker> walkers_;
    Moments backdrop_ = {};
    std::vector<Slopes> slopes_;
};

}  // namespace psolisa
