// Lays a picture out as a Pyramid (paint/pixel.h), in memory that starts as zeros.
#pragma once

#include <algorithm>

#include "paint/pixel.h"

namespace psolisa {

inline float *row_of(const Level &level, int plane, int y) {
    return const_cast<float *>(level.planes) + (plane * level.height + y) * level.pitch;
}

// `pixels` is RGBA. `weights` may be null, and so may `alpha`, which replaces that of every pixel.
inline void fill_finest(const Level &level, const float *pixels, const float *weights,
                        const float *alpha) {
    for (int y = 0; y < level.height; ++y) {
        const size_t first = size_t(y) * level.width;
        for (int k = 0; k < 4; ++k) {
            float *to = row_of(level, k, y);
            for (int x = 0; x < level.width; ++x) to[x] = pixels[4 * (first + x) + k];
        }
        if (alpha) std::fill_n(row_of(level, 3, y), level.width, *alpha);
        float *to = row_of(level, 4, y);
        for (int x = 0; x < level.width; ++x) to[x] = weights ? weights[first + x] : 1;
    }
}

// Adds up weights, and averages colours by weight.
inline void fill_coarser(const Level &fine, const Level &coarse) {
    for (int y = 0; y < coarse.height; ++y) {
        const int lower = lesser(2 * y + 1, fine.height - 1);
        const float share = float(lower - 2 * y);  // an odd height leaves the last row alone
        const float *over = row_of(fine, 4, 2 * y), *under = row_of(fine, 4, lower);
        float *weights = row_of(coarse, 4, y);
        for (int x = 0; x < coarse.width; ++x)
            weights[x] = over[2 * x] + over[2 * x + 1] + share * (under[2 * x] + under[2 * x + 1]);
        for (int k = 0; k < 4; ++k) {
            const float *a = row_of(fine, k, 2 * y), *b = row_of(fine, k, lower);
            float *to = row_of(coarse, k, y);
            for (int x = 0; x < coarse.width; ++x) {
                const int i = 2 * x, j = i + 1;
                to[x] = (a[i] * over[i] + a[j] * over[j] +
                         share * (b[i] * under[i] + b[j] * under[j])) /
                        weights[x];
            }
        }
    }
}

}  // namespace psolisa
