// Elementary functions made of + - * / alone, which vectorise and round alike on every back end.
#pragma once

#include "common/portable.h"

// Precedes a loop whose iterations are independent. GCC would otherwise unroll a short one before
// trying to vectorise it.
#if defined(__CUDACC__)
#define PSO_INDEPENDENT
#elif defined(__clang__)
#define PSO_INDEPENDENT _Pragma("clang loop vectorize(assume_safety) interleave_count(1)")
#else
#define PSO_INDEPENDENT _Pragma("GCC ivdep") _Pragma("GCC unroll 1")
#endif

namespace psolisa::swarm {

union FloatBits {
    u32 bits;
    float value;
};

PSO_FN float from_bits(u32 bits) {
    FloatBits both;
    both.bits = bits;
    return both.value;
}

PSO_FN u32 to_bits(float value) {
    FloatBits both;
    both.value = value;
    return both.bits;
}

// Infinity: the score of NaN, and of a point behind an invisible wall.
template <class Real> PSO_FN Real worst() { return Real(from_bits(0x7f800000u)); }

PSO_FN float root(float x) { return sqrtf(x); }
PSO_FN double root(double x) { return sqrt(x); }
PSO_FN float magnitude(float x) { return fabsf(x); }
PSO_FN double magnitude(double x) { return fabs(x); }
template <class Real> PSO_FN Real square(Real x) { return x * x; }

// The nearest whole number: adding the constant pushes the fraction off the end of the mantissa.
PSO_FN float nearest(float x) { return (x + 12582912.0f) - 12582912.0f; }
PSO_FN double nearest(double x) { return (x + 6755399441055744.0) - 6755399441055744.0; }

// sin(2 pi turns), by its Taylor series on a quarter turn, within a rounding error of 1.
template <class Real> PSO_FN Real sine(Real turns) {
    const Real from_crest = turns - Real(0.25);
    // The cap matters only for arguments too large to have a fraction.
    const Real apart = lesser(magnitude(from_crest - nearest(from_crest)), Real(0.5));
    const Real x = Real(6.283185307179586) * (Real(0.25) - apart);
    const Real s = x * x;
    Real sum = Real(-1 / 39916800.0);
    if constexpr (sizeof(Real) > 4) {
        const Real last = -1 / 121645100408832000.0;
        sum += s * (1 / 6227020800.0 +
                    s * (-1 / 1307674368000.0 + s * (1 / 355687428096000.0 + s * last)));
    }
    sum = Real(1 / 120.0) + s * (Real(-1 / 5040.0) + s * (Real(1 / 362880.0) + s * sum));
    return x + x * s * (Real(-1 / 6.0) + s * sum);
}

// The natural logarithm of a positive, normal float.
PSO_FN float logarithm(float x) {
    const u32 root_half = 0x3f3504f3u;  // the mantissa is brought between this and twice this
    const u32 moved = to_bits(x) + (0x3f800000u - root_half);
    const float mantissa = from_bits((moved & 0x7fffffu) + root_half);
    const float t = (mantissa - 1) / (mantissa + 1), s = t * t;
    return float(int(moved >> 23) - 127) * 0.69314718f +
           t * (2 + s * (2 / 3.0f + s * (2 / 5.0f + s * (2 / 7.0f))));
}

}  // namespace psolisa::swarm
