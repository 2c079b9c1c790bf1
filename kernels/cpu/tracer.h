// One thread's pass down and back up the stack (paint/gradient.h), a strip at a time.
#pragma once

#include <algorithm>

#include "cpu/strip.h"
#include "paint/gradient.h"

namespace psolisa {

// What one strip adds to a shape's total.
template <class T> struct Share {
    int depth;
    T value;
};

class Tracer {
public:
    // The background's pulls come last, at the depth after the top shape.
    void pulls(const Stack &stack, const Level &level, const Strip &strip,
               std::vector<Share<Pulls<float>>> &shares) {
        Rgba<Wide> *pixels = go_down(stack, level, strip);
        Pulls<Wide> backdrop = {};
        strip.each_block([&](const Block &block) {
            turn_round(pixels[block.index], stack.background, level, block.column, block.row,
                       backdrop);
        });
        shares.clear();
        for (size_t i = 0; i < layers_.size(); ++i) {
            const Fill fill = layers_[i].stencil.fill;
            const Wide *through = tape_.data() + marks_[i].start;
            layers_[i].stencil.with_outline([&](const auto outline) PSO_INLINE {
                Pulls<Wide> pulls = {};
                strip.each_block(marks_[i].spans, [&](const Block &block) PSO_INLINE {
                    rise(pixels[block.index], outline, fill, *through++, block.x, block.y, pulls);
                });
                shares.push_back({layers_[i].depth, totals(pulls)});
            });
        }
        shares.push_back({stack.size(), totals(backdrop)});
    }

    // How much the error would rise without each shape.
    void worth(const Stack &stack, const Level &level, const Strip &strip,
               std::vector<Share<float>> &shares) {
        Rgba<Wide> *misses = go_down(stack, level, strip), *below = at_least(below_, strip.blocks());
        strip.each_block([&](const Block &block) {
            Rgba<Wide> &pixel = misses[block.index];
            pixel = miss_of(pixel, stack.background, level, block.column, block.row);
            below[block.index] = spread<Wide>(stack.background);
        });
        shares.clear();
        for (size_t i = 0; i < layers_.size(); ++i) {
            const Fill fill = layers_[i].stencil.fill;
            const Wide *through = tape_.data() + marks_[i].start;
            Wide loss = 0.0f;
            layers_[i].stencil.with_outline([&](const auto outline) PSO_INLINE {
                strip.each_block(marks_[i].spans, [&](const Block &block) PSO_INLINE {
                    loss += missed(below[block.index], misses[block.index], outline, fill,
                                   *through++, block.x, block.y) *
                            level.weight<Wide>(block.column, block.row);
                });
            });
            shares.push_back({layers_[i].depth, total(loss)});
        }
    }

private:
    // Composites top down, taping the transmittance above each layer.
    Rgba<Wide> *go_down(const Stack &stack, const Level &level, const Strip &strip) {
        stack.gather(strip.box(), level.scale, layers_);
        Rgba<Wide> *pixels = at_least(pixels_, strip.blocks());
        std::fill_n(pixels, strip.blocks(), spread<Wide>({0, 0, 0, 1}));
        at_least(marks_, layers_.size());
        size_t taped = 0;
        for (size_t i = layers_.size(); i-- > 0;) {
            const Fill fill = layers_[i].stencil.fill;
            marks_[i] = {narrowed(strip.spans, layers_[i].stencil, strip.y), taped};
            Wide *tape = at_least(tape_, taped + strip.blocks()) + taped;
            layers_[i].stencil.with_outline([&](const auto outline) PSO_INLINE {
                strip.each_block(marks_[i].spans, [&](const Block &block) PSO_INLINE {
                    *tape++ = pixels[block.index].a;
                    sink(pixels[block.index], fill, coverage(outline, block.x, block.y));
                });
            });
            taped = tape - tape_.data();
        }
        return pixels;
    }

    static PSO_FN Pulls<float> totals(const Pulls<Wide> &pulls) {
        Pulls<float> sums;
        for (int k = 0; k < pulls.count; ++k) sums.sum[k] = total(pulls.sum[k]);
        return sums;
    }

    struct Mark {
        Spans spans;
        size_t start;  // on the tape
    };

    std::vector<Layer> layers_;
    std::vector<Mark> marks_;
    std::vector<Rgba<Wide>> pixels_, below_;
    std::vector<Wide> tape_;
};

}  // namespace psolisa
