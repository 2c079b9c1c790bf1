// Eight floats at once: an AVX2 register, two NEON ones, or a plain array everywhere else.
// All forms round alike, so every back end computes the same numbers.
#pragma once

#include "common/portable.h"

#if defined(__AVX2__) && !defined(__CUDACC__)
#include "cpu/float8_avx2.h"
#elif defined(__aarch64__) && defined(__ARM_NEON) && !defined(__CUDACC__)
#define PSO_NEON
#include "cpu/float8_neon.h"
#else

#define PSO_LANES(expression) \
    Float8 out;                 \
    for (int i = 0; i < 8; ++i) out.lane[i] = expression; \
    return out

namespace psolisa {

struct Float8 {
    float lane[8];

    Float8() = default;
    PSO_FN Float8(float x) : lane{x, x, x, x, x, x, x, x} {}
    static PSO_FN Float8 load(const float *from) { PSO_LANES(from[i]); }
    static PSO_FN Float8 ramp() { PSO_LANES(float(i)); }  // 0, 1, ... 7

    PSO_FN void store(float *to) const {
        for (int i = 0; i < 8; ++i) to[i] = lane[i];
    }
    PSO_FN void store(int *to) const {
        for (int i = 0; i < 8; ++i) to[i] = int(lane[i]);
    }
};

PSO_FN Float8 operator+(Float8 a, Float8 b) { PSO_LANES(a.lane[i] + b.lane[i]); }
PSO_FN Float8 operator-(Float8 a, Float8 b) { PSO_LANES(a.lane[i] - b.lane[i]); }
PSO_FN Float8 operator*(Float8 a, Float8 b) { PSO_LANES(a.lane[i] * b.lane[i]); }
PSO_FN Float8 operator/(Float8 a, Float8 b) { PSO_LANES(a.lane[i] / b.lane[i]); }
PSO_FN Float8 lesser(Float8 a, Float8 b) { PSO_LANES(lesser(a.lane[i], b.lane[i])); }
PSO_FN Float8 greater(Float8 a, Float8 b) { PSO_LANES(greater(a.lane[i], b.lane[i])); }
PSO_FN Float8 square_root(Float8 a) { PSO_LANES(sqrtf(a.lane[i])); }
PSO_FN Float8 truncate(Float8 a) { PSO_LANES(float(int(a.lane[i]))); }

// Lane by lane: a < b ? yes : no, or zero where there is no `no`.
PSO_FN Float8 if_less(Float8 a, Float8 b, Float8 yes, Float8 no = 0.0f) {
    PSO_LANES(a.lane[i] < b.lane[i] ? yes.lane[i] : no.lane[i]);
}

// Bit i is set where lane i of a is less than that of b.
PSO_FN u32 lanes_less(Float8 a, Float8 b) {
    u32 bits = 0;
    for (int i = 0; i < 8; ++i) bits |= u32(a.lane[i] < b.lane[i]) << i;
    return bits;
}

PSO_FN float total(Float8 a) {
    const float *x = a.lane;
    return ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
}

PSO_FN void transpose(Float8 *rows) {
    for (int i = 0; i < 8; ++i)
        for (int j = 0; j < i; ++j) {
            const float kept = rows[i].lane[j];
            rows[i].lane[j] = rows[j].lane[i];
            rows[j].lane[i] = kept;
        }
}

}  // namespace psolisa

#undef PSO_LANES
#endif

namespace psolisa {

PSO_FN void operator+=(Float8 &a, Float8 b) { a = a + b; }

// Pixel code is written once, for F = float (a GPU thread) or F = Float8 (eight pixels of a row).
template <class F> PSO_FN F load(const float *from) { return F::load(from); }
template <> PSO_FN float load<float>(const float *from) { return *from; }
PSO_FN float square_root(float a) { return sqrtf(a); }
PSO_FN float if_less(float a, float b, float yes, float no = 0) { return a < b ? yes : no; }

}  // namespace psolisa
