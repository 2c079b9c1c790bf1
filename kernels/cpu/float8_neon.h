// Float8 as a pair of NEON registers. common/float8.h says what each operation means.
#pragma once

#include <arm_neon.h>

#include "common/portable.h"

#define PSO_HALVES(operation) return {operation(a.low, b.low), operation(a.high, b.high)}

namespace psolisa {

struct Float8 {
    float32x4_t low, high;

    Float8() = default;
    PSO_FN Float8(float32x4_t low, float32x4_t high) : low(low), high(high) {}
    PSO_FN Float8(float x) : low(vdupq_n_f32(x)), high(low) {}
    static PSO_FN Float8 load(const float *from) { return {vld1q_f32(from), vld1q_f32(from + 4)}; }
    static PSO_FN Float8 ramp() {
        const float lanes[8] = {0, 1, 2, 3, 4, 5, 6, 7};
        return load(lanes);
    }

    PSO_FN void store(float *to) const { vst1q_f32(to, low), vst1q_f32(to + 4, high); }
    PSO_FN void store(int *to) const {
        vst1q_s32(to, vcvtq_s32_f32(low)), vst1q_s32(to + 4, vcvtq_s32_f32(high));
    }
};

PSO_FN Float8 operator+(Float8 a, Float8 b) { PSO_HALVES(vaddq_f32); }
PSO_FN Float8 operator-(Float8 a, Float8 b) { PSO_HALVES(vsubq_f32); }
PSO_FN Float8 operator*(Float8 a, Float8 b) { PSO_HALVES(vmulq_f32); }
PSO_FN Float8 operator/(Float8 a, Float8 b) { PSO_HALVES(vdivq_f32); }
PSO_FN Float8 square_root(Float8 a) { return {vsqrtq_f32(a.low), vsqrtq_f32(a.high)}; }
PSO_FN Float8 truncate(Float8 a) { return {vrndq_f32(a.low), vrndq_f32(a.high)}; }

PSO_FN Float8 if_less(Float8 a, Float8 b, Float8 yes, Float8 no = 0.0f) {
    return {vbslq_f32(vcltq_f32(a.low, b.low), yes.low, no.low),
            vbslq_f32(vcltq_f32(a.high, b.high), yes.high, no.high)};
}

// NEON's own minimum and maximum treat NaN and the sign of zero differently.
PSO_FN Float8 lesser(Float8 a, Float8 b) { return if_less(a, b, a, b); }
PSO_FN Float8 greater(Float8 a, Float8 b) { return if_less(b, a, a, b); }

PSO_FN u32 lanes_less(Float8 a, Float8 b) {
    const u32 bits[8] = {1, 2, 4, 8, 16, 32, 64, 128};
    return vaddvq_u32(vorrq_u32(vandq_u32(vcltq_f32(a.low, b.low), vld1q_u32(bits)),
                                vandq_u32(vcltq_f32(a.high, b.high), vld1q_u32(bits + 4))));
}

PSO_FN float total(Float8 a) {
    const float32x4_t four = vaddq_f32(a.low, a.high);
    return vpadds_f32(vadd_f32(vget_low_f32(four), vget_high_f32(four)));
}

PSO_FN void transpose(Float8 *rows) {
    float32x4_t columns[4][4];  // of the top left, top right, bottom left and bottom right
    for (int part = 0; part < 4; ++part) {
        float32x4_t row[4];
        for (int i = 0; i < 4; ++i)
            row[i] = part % 2 ? rows[part / 2 * 4 + i].high : rows[part / 2 * 4 + i].low;
        const float32x4x2_t even = vzipq_f32(row[0], row[2]), odd = vzipq_f32(row[1], row[3]);
        for (int i = 0; i < 2; ++i) {
            columns[part][2 * i] = vzip1q_f32(even.val[i], odd.val[i]);
            columns[part][2 * i + 1] = vzip2q_f32(even.val[i], odd.val[i]);
        }
    }
    for (int i = 0; i < 8; ++i) rows[i] = {columns[i / 4][i % 4], columns[2 + i / 4][i % 4]};
}

}  // namespace psolisa

#undef PSO_HALVES
