// A separable blur whose sums have a fixed order, so that every platform gives the same plane.
#pragma once

#include <algorithm>
#include <vector>

#include "common/portable.h"

namespace psolisa {

// There are 2 * reach + 1 taps. The edge's values go on beyond it.
inline void blur(const float *plane, int width, int height, const float *taps, int reach,
                 float *out) {
    std::vector<float> line(width + 2 * reach);
    const auto add = [width](float *__restrict sums, const float *__restrict values, float tap) {
        for (int x = 0; x < width; ++x) sums[x] += tap * values[x];
    };
    for (int y = 0; y < height; ++y, out += width) {
        float *middle = line.data() + reach;
        std::fill_n(middle, width, 0.0f), std::fill_n(out, width, 0.0f);
        for (int k = -reach; k <= reach; ++k)
            add(middle, plane + size_t(clamp(y + k, 0, height - 1)) * width, taps[reach + k]);
        std::fill_n(line.data(), reach, middle[0]);
        std::fill_n(middle + width, reach, middle[width - 1]);
        for (int k = 0; k <= 2 * reach; ++k) add(out, line.data() + k, taps[k]);
    }
}

}  // namespace psolisa
