// Gradient descent on a painter's stack.
#pragma once

#include <algorithm>
#include <numeric>

#include "cpu/painter.h"
#include "paint/descent.h"

namespace psolisa {

class Polisher {
public:
    // `outline_rates` has each shape's rate for its handles, in pixels.
    Polisher(Painter &painter, const float *outline_rates, const ShapeRules &shape_rules,
             const float *palette)
        : painter_(painter), shape_rules_(shape_rules),
          palette_(palette, palette + 3 * shape_rules.palette_size) {
        for (int i = 0; i < painter.size(); ++i) states_.push_back({{}, outline_rates[i], i});
    }

    int size() const { return int(states_.size()); }
    Painter &painter() const { return painter_; }
    int origin(int depth) const { return states_[depth].origin; }

    void take(const Step &step) {
        if (step.drop) drop(step.drop, step.rows.level, step.drops_large);
        const Derivatives backdrop =
            painter_.backpropagate(step.rows, [&](Shape &shape, auto &derivatives, int i) {
                AdamState &state = states_[i];
                descend(shape, derivatives, state.moments, state.outline_rate, step, shape_rules_,
                        palette_.data());
            });
        descend(painter_.background(), backdrop, backdrop_, step);
    }

private:
    struct AdamState {
        Moments moments;
        float outline_rate;
        int origin;  // its depth at the start
    };

    // Of two shapes that are worth the same, the lower goes first.
    void drop(int count, int level, bool drops_large) {
        std::vector<float> worth(size());
        painter_.worth(level, worth.data());
        for (int i = 0; drops_large && i < size(); ++i)
            worth[i] = lasting_worth(painter_.shapes()[i], worth[i]);
        std::vector<int> order(size());
        std::iota(order.begin(), order.end(), 0);
        std::stable_sort(order.begin(), order.end(),
                         [&](int a, int b) { return worth[a] < worth[b]; });
        std::sort(order.begin() + count, order.end());
        std::vector<Shape> kept;
        for (int i = 0; i < size() - count; ++i) {
            kept.push_back(painter_.shapes()[order[count + i]]);
            states_[i] = states_[order[count + i]];
        }
        states_.resize(kept.size());
        painter_.load(kept.data(), size(), painter_.background());
    }

    Painter &painter_;
    ShapeRules shape_rules_;
    std::vector<float> palette_;
    std::vector<AdamState> states_;
    Moments backdrop_ = {};
};

}  // namespace psolisa
