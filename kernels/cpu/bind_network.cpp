// Python's view of the face detector's layers.
#include "cpu/bindings.h"
#include "cpu/convolve.h"

namespace psolisa {
namespace {

using Input = Array<const float, any, any, any>;
using Output = Array<float, any, any, any>;

template <class Map> MapSize size_of(const Map &map) {
    return {map.shape(0), map.shape(1), map.shape(2)};
}

float floor_of(bool rectify) { return rectify ? 0 : -1e30f; }

void dense_layer(Input input, Array<const float> weights, Array<const float> bias, int side,
                 int stride, bool rectify, Output output) {
    const MapSize in = size_of(input), out = size_of(output);
    check(out.channels % 16 == 0 && bias.size() == out.channels && side > 0 && stride > 0);
    check(weights.size() == side * side * in.channels * out.channels);
    check((out.height - 1) * stride + side <= in.height);
    check((out.width - 1) * stride + side <= in.width);
    convolve(input.data(), in, weights.data(), bias.data(), side, stride, floor_of(rectify),
             output.data(), out);
}

void depthwise_layer(Input input, Array<const float> weights, Array<const float> bias, bool rectify,
                     Output output) {
    const MapSize size = size_of(input);
    check(size.channels % 16 == 0 && output.size() == input.size());
    check(weights.size() == 9 * size.channels && bias.size() == size.channels);
    convolve_depthwise(input.data(), size, weights.data(), bias.data(), floor_of(rectify),
                       output.data());
}

}  // namespace

PSO_EXPORT(dense_layer)
PSO_EXPORT(depthwise_layer)

}  // namespace psolisa
