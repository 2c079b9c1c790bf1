// Float8 as an AVX2 register. common/float8.h says what each operation means.
#pragma once

#include <immintrin.h>

#include "common/portable.h"

namespace psolisa {

struct Float8 {
    __m256 v;

    Float8() = default;
    PSO_FN Float8(__m256 lanes) : v(lanes) {}
    PSO_FN Float8(float x) : v(_mm256_set1_ps(x)) {}
    static PSO_FN Float8 load(const float *from) { return _mm256_loadu_ps(from); }
    static PSO_FN Float8 ramp() { return _mm256_setr_ps(0, 1, 2, 3, 4, 5, 6, 7); }

    PSO_FN void store(float *to) const { _mm256_storeu_ps(to, v); }
    PSO_FN void store(int *to) const {
        _mm256_storeu_si256(reinterpret_cast<__m256i *>(to), _mm256_cvttps_epi32(v));
    }
};

PSO_FN Float8 operator+(Float8 a, Float8 b) { return _mm256_add_ps(a.v, b.v); }
PSO_FN Float8 operator-(Float8 a, Float8 b) { return _mm256_sub_ps(a.v, b.v); }
PSO_FN Float8 operator*(Float8 a, Float8 b) { return _mm256_mul_ps(a.v, b.v); }
PSO_FN Float8 operator/(Float8 a, Float8 b) { return _mm256_div_ps(a.v, b.v); }
PSO_FN Float8 lesser(Float8 a, Float8 b) { return _mm256_min_ps(a.v, b.v); }
PSO_FN Float8 greater(Float8 a, Float8 b) { return _mm256_max_ps(a.v, b.v); }
PSO_FN Float8 square_root(Float8 a) { return _mm256_sqrt_ps(a.v); }
PSO_FN Float8 truncate(Float8 a) {
    return _mm256_round_ps(a.v, _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC);
}

PSO_FN Float8 if_less(Float8 a, Float8 b, Float8 yes, Float8 no) {
    return _mm256_blendv_ps(no.v, yes.v, _mm256_cmp_ps(a.v, b.v, _CMP_LT_OQ));
}

PSO_FN Float8 if_less(Float8 a, Float8 b, Float8 yes) {
    return _mm256_and_ps(yes.v, _mm256_cmp_ps(a.v, b.v, _CMP_LT_OQ));
}

PSO_FN u32 lanes_less(Float8 a, Float8 b) {
    return u32(_mm256_movemask_ps(_mm256_cmp_ps(a.v, b.v, _CMP_LT_OQ)));
}

PSO_FN float total(Float8 a) {
    const __m128 four = _mm_add_ps(_mm256_castps256_ps128(a.v), _mm256_extractf128_ps(a.v, 1));
    const __m128 two = _mm_add_ps(four, _mm_movehl_ps(four, four));
    return _mm_cvtss_f32(_mm_add_ss(two, _mm_movehdup_ps(two)));
}

PSO_FN void transpose(Float8 *rows) {
    __m256 pairs[8], quads[8];
    for (int i = 0; i < 8; i += 2) {
        pairs[i] = _mm256_unpacklo_ps(rows[i].v, rows[i + 1].v);
        pairs[i + 1] = _mm256_unpackhi_ps(rows[i].v, rows[i + 1].v);
    }
    for (int i = 0; i < 8; i += 4)
        for (int j = 0; j < 2; ++j) {
            quads[i + 2 * j] = _mm256_shuffle_ps(pairs[i + j], pairs[i + j + 2], 0x44);
            quads[i + 2 * j + 1] = _mm256_shuffle_ps(pairs[i + j], pairs[i + j + 2], 0xEE);
        }
    // Moving halves beats vperm2f128, which is microcoded on early Zen processors.
    for (int i = 0; i < 4; ++i) {
        rows[i] = _mm256_insertf128_ps(quads[i], _mm256_castps256_ps128(quads[i + 4]), 1);
        rows[i + 4] = _mm256_insertf128_ps(quads[i + 4], _mm256_extractf128_ps(quads[i], 1), 0);
    }
}

}  // namespace psolisa
