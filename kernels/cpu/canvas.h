// The whole stack, painted on one level of the pyramid and kept.
//
// Most new shapes go on top, where all that they need to know is this picture. Under a deep stack
// it is far quicker to keep it up to date than to paint each one's window again.
#pragma once

#include "cpu/footprint.h"
#include "cpu/pool.h"
#include "cpu/stack.h"

namespace psolisa {

class Canvas {
public:
    // Whether it shows the stack but for some top layers.
    bool is_begun() const { return painted_ >= 0; }
    void forget() { painted_ = -1; }

    // Adds the layers that it lacks. The result has no plane of weights.
    Level update(const Stack &stack, Level level, Pool &pool) {
        float *planes = at_least(planes_, size_t(4) * level.height * level.pitch);
        level.planes = planes;
        if (painted_ == stack.size()) return level;
        at_least(workers_, pool.size());
        pool.run((level.height + 7) / 8, [&](int i, int thread) {
            paint_strip(stack, level, planes, Strip(0, level.width, 8 * i, level.height),
                        workers_[thread].layers);
        });
        painted_ = stack.size();
        return level;
    }

private:
    struct alignas(cache_line) Worker {
        std::vector<Layer> layers;
    };

    void paint_strip(const Stack &stack, const Level level, float *planes, const Strip strip,
                     std::vector<Layer> &layers) const {
        const size_t plane = size_t(level.height) * level.pitch;
        const auto store = [=](const Block &block, const Rgba<Float8> &pixel) PSO_INLINE {
            float *to = planes + block.row * level.pitch + block.column;
            pixel.r.store(to), pixel.g.store(to + plane);
            pixel.b.store(to + 2 * plane), pixel.a.store(to + 3 * plane);
        };
        const Rgba<Float8> blank = spread<Float8>(stack.background);
        if (!is_begun()) strip.each_block([&](const Block &block) { store(block, blank); });
        stack.gather(strip.box(), level.scale, layers, greater(painted_, 0));
        for (const Layer &layer : layers) {
            const Fill fill = layer.prepared.fill;
            each_block_of(layer.prepared, strip,
                          [&](const auto &outline, const Block &block) PSO_INLINE {
                              Rgba<Float8> pixel = level.colour<Float8>(block.column, block.row);
                              paint(pixel, outline, fill, block.x, block.y);
                              store(block, pixel);
                          });
        }
    }

    int painted_ = -1;  // layers
    std::vector<float> planes_;
    std::vector<Worker> workers_;
};

}  // namespace psolisa
