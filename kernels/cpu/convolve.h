// The two layers that the face detector's network is made of. Maps are [row][column][channel],
// and the channels that come out are a multiple of 16.
#pragma once

#include "common/float8.h"

namespace psolisa {

struct MapSize {
    int height, width, channels;
};

// Each output cell weighs a square of `side` input cells, and the squares lie `stride` apart.
// `weights` is [side][side][input channel][output channel]. Values under `floor` are raised to it.
inline void convolve(const float *input, MapSize in, const float *weights, const float *bias,
                     int side, int stride, float floor, float *output, MapSize out) {
    constexpr int cells = 4;  // at once, for eight independent sums
    const int run = side * in.channels;
    for (int y = 0; y < out.height; ++y)
        for (int x = 0; x < out.width; x += cells)
            for (int first = 0; first < out.channels; first += 16) {
                Float8 sums[cells][2];
                int column[cells];
                for (int i = 0; i < cells; ++i) {
                    column[i] = lesser(x + i, out.width - 1);
                    sums[i][0] = Float8::load(bias + first),
                    sums[i][1] = Float8::load(bias + first + 8);
                }
                const float *weight = weights + first;
                for (int dy = 0; dy < side; ++dy) {
                    const float *row = input + (y * stride + dy) * in.width * in.channels;
                    for (int k = 0; k < run; ++k, weight += out.channels) {
                        const Float8 low = Float8::load(weight), high = Float8::load(weight + 8);
                        for (int i = 0; i < cells; ++i) {
                            const Float8 value = row[column[i] * stride * in.channels + k];
                            sums[i][0] += value * low, sums[i][1] += value * high;
                        }
                    }
                }
                for (int i = 0; i < cells; ++i) {
                    float *to = output + (y * out.width + column[i]) * out.channels + first;
                    greater(sums[i][0], floor).store(to), greater(sums[i][1], floor).store(to + 8);
                }
            }
}

// Each channel by itself, over 3 x 3 cells, with zeros beyond the edge. `weights` is
// [3][3][channel].
inline void convolve_depthwise(const float *input, MapSize size, const float *weights,
                               const float *bias, float floor, float *output) {
    const int channels = size.channels;
    for (int y = 0; y < size.height; ++y)
        for (int x = 0; x < size.width; ++x)
            for (int first = 0; first < channels; first += 16) {
                Float8 low = Float8::load(bias + first), high = Float8::load(bias + first + 8);
                for (int dy = -1; dy <= 1; ++dy)
                    for (int dx = -1; dx <= 1; ++dx) {
                        if (u32(y + dy) >= u32(size.height) || u32(x + dx) >= u32(size.width))
                            continue;
                        const float *cell =
                            input + ((y + dy) * size.width + x + dx) * channels + first;
                        const float *weight = weights + (3 * dy + dx + 4) * channels + first;
                        low += Float8::load(cell) * Float8::load(weight);
                        high += Float8::load(cell + 8) * Float8::load(weight + 8);
                    }
                float *to = output + (y * size.width + x) * channels + first;
                greater(low, floor).store(to), greater(high, floor).store(to + 8);
            }
}

}  // namespace psolisa
