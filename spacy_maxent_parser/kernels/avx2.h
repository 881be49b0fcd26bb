/* operations.h for x86-64 with AVX2 and FMA. */
#define SET avx2
#define TARGET COMPILED_FOR("avx2,fma")
#define W 8
#define TILE 2

typedef __m256 vf;
typedef __m256i vu;

INLINE vf f_load(const float* from) { return _mm256_loadu_ps(from); }
INLINE void f_store(float* to, vf a) { _mm256_storeu_ps(to, a); }
INLINE vf f_splat(float x) { return _mm256_set1_ps(x); }
INLINE vf f_add(vf a, vf b) { return _mm256_add_ps(a, b); }
INLINE vf f_sub(vf a, vf b) { return _mm256_sub_ps(a, b); }
INLINE vf f_mul(vf a, vf b) { return _mm256_mul_ps(a, b); }
INLINE vf f_div(vf a, vf b) { return _mm256_div_ps(a, b); }
INLINE vf f_fma(vf a, vf b, vf c) { return _mm256_fmadd_ps(a, b, c); }
INLINE vf f_max(vf a, vf b) { return _mm256_max_ps(a, b); }
INLINE vf f_min(vf a, vf b) { return _mm256_min_ps(a, b); }
INLINE float f_total(vf a) {
    a = f_add(a, _mm256_permute2f128_ps(a, a, 1));
    a = f_add(a, _mm256_permute_ps(a, 0x4E));
    return _mm_cvtss_f32(_mm256_castps256_ps128(f_add(a, _mm256_permute_ps(a, 0xB1))));
}
INLINE float f_largest(vf a) {
    a = f_max(a, _mm256_permute2f128_ps(a, a, 1));
    a = f_max(a, _mm256_permute_ps(a, 0x4E));
    return _mm_cvtss_f32(_mm256_castps256_ps128(f_max(a, _mm256_permute_ps(a, 0xB1))));
}
INLINE unsigned f_reaches(vf a, vf b) { return _mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_GE_OQ)); }
INLINE void f_store_bytes(uint8_t* to, vf a) {
    __m256i whole = _mm256_cvttps_epi32(a);
    __m128i half = _mm_packs_epi32(_mm256_castsi256_si128(whole), _mm256_extracti128_si256(whole, 1));
    _mm_storel_epi64((__m128i*)to, _mm_packus_epi16(half, half));
}
INLINE vf f_of_ints(vu a) { return _mm256_cvtepi32_ps(a); }
INLINE vf f_of_bits(vu a) { return _mm256_castsi256_ps(a); }

INLINE vu u_load(const void* from) { return _mm256_loadu_si256((const __m256i*)from); }
INLINE void u_store(uint32_t* to, vu a) { _mm256_storeu_si256((__m256i*)to, a); }
INLINE vu u_splat(uint32_t x) { return _mm256_set1_epi32((int)x); }
INLINE vu u_add(vu a, vu b) { return _mm256_add_epi32(a, b); }
INLINE vu u_mul(vu a, vu b) { return _mm256_mullo_epi32(a, b); }
INLINE vu u_and(vu a, vu b) { return _mm256_and_si256(a, b); }
INLINE vu u_or(vu a, vu b) { return _mm256_or_si256(a, b); }
INLINE vu u_xor(vu a, vu b) { return _mm256_xor_si256(a, b); }
INLINE vu u_without(vu a, vu b) { return _mm256_andnot_si256(b, a); }
INLINE vu u_left(vu a, int n) { return _mm256_slli_epi32(a, n); }
INLINE vu u_right(vu a, int n) { return _mm256_srli_epi32(a, n); }
INLINE vu u_bit(vu a) { return _mm256_sllv_epi32(u_splat(1), a); }
INLINE vu u_is_zero(vu a) { return _mm256_cmpeq_epi32(a, u_splat(0)); }
INLINE vu u_gather(const uint32_t* from, vu at) {
    return _mm256_i32gather_epi32((const int*)from, at, 4);
}
INLINE vu u_bits_of(vf a) { return _mm256_castps_si256(a); }

INLINE vu u_dot8(vu sum, vu a0, vu b0, vu a1, vu b1) {
#if defined(__GNUC__) && !defined(__clang__) /* around the intrinsics, GCC copies and spills the sums */
    static const __v16hi ones = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    vu pairs, others;
    __asm__("vpmaddubsw %4, %3, %1; vpmaddubsw %6, %5, %2; vpaddw %2, %1, %1;"
            "vpmaddwd %7, %1, %1; vpaddd %1, %0, %0"
            : "+x"(sum), "=&x"(pairs), "=&x"(others)
            : "x"(a0), "x"(b0), "x"(a1), "x"(b1), "m"(ones));
    return sum;
#else
    vu pairs = _mm256_add_epi16(_mm256_maddubs_epi16(a0, b0), _mm256_maddubs_epi16(a1, b1));
    return u_add(sum, _mm256_madd_epi16(pairs, _mm256_set1_epi16(1)));
#endif
}

INLINE void sum_rows(const int8_t* const* rows, int n, size_t column, int16_t* sum) {
    vu low = u_splat(0), high = low;
    for (int i = 0; i < n; i++) {
        const __m128i* row = (const __m128i*)(rows[i] + column);
        low = _mm256_add_epi16(low, _mm256_cvtepi8_epi16(_mm_loadu_si128(row)));
        high = _mm256_add_epi16(high, _mm256_cvtepi8_epi16(_mm_loadu_si128(row + 1)));
    }
    _mm256_storeu_si256((__m256i*)sum, low);
    _mm256_storeu_si256((__m256i*)sum + 1, high);
}
