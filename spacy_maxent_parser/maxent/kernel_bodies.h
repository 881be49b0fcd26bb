/* The kernels of kernels.h, written once over the vectors that instruction_sets.h defines. */

INLINE vf OP(load)(const float* from) { vf v; memcpy(&v, from, sizeof v); return v; }
INLINE vu OP(load_bits)(const void* from) { vu v; memcpy(&v, from, sizeof v); return v; }
INLINE void OP(store)(float* to, vf v) { memcpy(to, &v, sizeof v); }

INLINE vu OP(pick)(const uint32_t* from, int n, vu at) {
#ifdef IS_AVX512
    if (n <= MAXENT_ATOMS) return OP(shuffle)(from, at);
#endif
    return OP(gather)(from, at);
}

/* Stores the lanes that have a mark side by side, and returns their number. Where no instruction
 * does that, it is quicker to keep the others too. */
INLINE int OP(store_marked)(uint32_t* to, vu v, vu marks) {
#ifdef IS_AVX512
    return OP(compress)(to, v, marks);
#else
    memcpy(to, &v, sizeof v);
    return W;
#endif
}

/* e^x = 2^n * 2^r with |r| <= 1/2, good to 2e-7. Clamped, so that no product is subnormal. */
INLINE vf OP(exp)(vf x) {
    x = -OP(max)(-OP(max)(x, OP(splat)(-40.0f)), OP(splat)(-40.0f)) * 1.44269504f;
    vf rounded = x + 12582912.0f; /* 1.5 * 2^23 leaves n in the low bits */
    vf r = x - (rounded - 12582912.0f);
    vf p = OP(fma)(r, OP(splat)(1.3276471e-3f), OP(splat)(9.6755410e-3f));
    p = OP(fma)(p, r, OP(splat)(5.5507133e-2f));
    p = OP(fma)(p, r, OP(splat)(2.4022120e-1f));
    p = OP(fma)(p, r, OP(splat)(6.9314697e-1f));
    p = OP(fma)(p, r, OP(splat)(1.0f));
    vu n, bits;
    memcpy(&n, &rounded, sizeof n);
    memcpy(&bits, &p, sizeof bits);
    bits += n << 23;
    memcpy(&p, &bits, sizeof p);
    return p;
}

INLINE vf OP(sigmoid)(vf x) { return 1.0f / (1.0f + OP(exp)(-x)); }
INLINE vf OP(tanh)(vf x) { return 2.0f * OP(sigmoid)(x + x) - 1.0f; }

static TARGET uint64_t OP(fingerprint)(const uint32_t* atoms, int n, const uint64_t* multipliers) {
    uint64_t sum = 0;
#ifdef IS_AVX512
    __m512i sums = _mm512_setzero_si512();
    for (int i = 0; i < n; i += 8) {
        __m512i wide = _mm512_cvtepu32_epi64(_mm256_loadu_si256((const __m256i*)(atoms + i)));
        sums = _mm512_add_epi64(sums, _mm512_mullo_epi64(wide, _mm512_loadu_si512(multipliers + i)));
    }
    sum = _mm512_reduce_add_epi64(sums);
#else
    for (int i = 0; i < n; i += 8)
        UNROLL for (int j = i; j < i + 8; j++) sum += multipliers[j] * atoms[j];
#endif
    return sum;
}

static TARGET void OP(hash_templates)(const uint32_t* program, int n, const uint32_t* atoms,
                                      int n_atoms, uint32_t* keys) {
    for (int block = 0; block < n; block += MAXENT_LANES) {
        uint32_t arity = *program++;
        for (int lane = 0; lane < MAXENT_LANES; lane += W) {
            vu key = OP(load_bits)(program + lane);
            vu absent = OP(is_zero)(key);
            for (uint32_t i = 1; i <= arity; i++) {
                vu at = OP(load_bits)(program + i * MAXENT_LANES + lane);
                vu atom = OP(pick)(atoms, n_atoms, at), padding = OP(is_zero)(at), mixed = key;
                MAXENT_MIX(mixed, atom);
                key = (key & padding) | (mixed & ~padding);
                absent |= OP(is_zero)(atom) & ~padding;
            }
            key &= ~absent;
            memcpy(keys + block + lane, &key, sizeof key);
        }
        program += (arity + 1) * MAXENT_LANES;
    }
}

/* The slots and marks of the first `n` of W keys. Both are 0 for a key that the filter stops. */
INLINE vu OP(locate)(const Table* table, const uint32_t* keys, int n, vu* mark) {
    vu key = OP(load_bits)(keys) & OP(load_bits)(MAXENT_FIRST_LANES(n < W ? n : W));
    vu bucket = OP(gather)(table->buckets, key >> table->bucket_shift);
    vu passes = OP(is_zero)(MAXENT_FILTER(key, (vu){0} + 1) & ~bucket) & ~OP(is_zero)(key);
    *mark = (key | 1) & 0xFFFF & passes;
    return MAXENT_SLOT(key, bucket & 0xFFFF, table->slot_shift) & passes;
}

/* A binary decision's row is 32 bits: its weight in the lowest byte, and its mark on top. */
INLINE float OP(sum_binary)(const Table* table, const uint32_t* keys, int n) {
    vu sum = {0}, mark;
    for (int i = 0; i < n; i += W) {
        vu row = OP(gather)((const uint32_t*)table->rows, OP(locate)(table, keys + i, n - i, &mark));
        sum += (((row & 255) ^ 128) - 128) & OP(is_zero)(row >> 16 ^ mark);
    }
    return OP(total)(OP(to_float)(sum));
}

/* Up to 256 rows of 8 bits sum safely in 16. Each stage runs over all the keys before the next
 * begins, so that their cache misses overlap. */
INLINE void OP(add_256_predicates)(const Table* table, const uint32_t* keys, int n, float scale,
                                   float* scores) {
    uint32_t slots[256], marks[256];
    const int8_t* rows[256];
    size_t width = table->width;
    int passed = 0, found = 0;
    for (int i = 0; i < n; i += W) {
        vu mark, slot = OP(locate)(table, keys + i, n - i, &mark);
        OP(store_marked)(slots + passed, slot, mark);
        passed += OP(store_marked)(marks + passed, mark, mark);
    }
    const int8_t* ends = table->rows + width - sizeof(uint16_t);
    for (int i = 0; i < passed; i++) MAXENT_PREFETCH(ends + slots[i] * width);
    for (int i = 0; i < passed; i++) {
        uint16_t mark;
        memcpy(&mark, ends + slots[i] * width, sizeof mark);
        rows[found] = table->rows + slots[i] * width;
        found += mark == marks[i];
    }
    for (size_t column = 0; column < width; column += MAXENT_ROW) {
        int16_t sum[MAXENT_ROW] = {0};
        OP(sum_rows)(rows, found, column, sum);
        for (int j = 0; j < MAXENT_ROW; j++) scores[column + j] += scale * sum[j];
    }
}

static TARGET void OP(add_predicates)(const Table* table, const uint32_t* keys, int n, float scale,
                                      float* scores) {
    if (table->width == 1) {
        scores[0] += scale * table->scale * OP(sum_binary)(table, keys, n);
        return;
    }
    for (int i = 0; i < n; i += 256)
        OP(add_256_predicates)(table, keys + i, n - i < 256 ? n - i : 256, scale * table->scale,
                               scores);
}

static TARGET void OP(add_dense)(const float* const* terms, int n, int hidden, const float* weights,
                                 int width, float* scores) {
    float h[MAXENT_MAX_HIDDEN];
    vf dot = OP(splat)(0.0f);
    for (int j = 0; j < hidden; j += W) {
        vf sum = OP(splat)(0.0f);
        for (int i = 0; i < n; i++) sum += OP(load)(terms[i] + j);
        sum = OP(max)(sum, OP(splat)(0.0f));
        OP(store)(h + j, sum);
        if (width == 1) dot = OP(fma)(sum, OP(load)(weights + j), dot);
    }
    if (width == 1) {
        scores[0] += OP(total)(dot);
        return;
    }
    for (int column = 0; column < width; column += 2 * W) {
        vf sums[4][2]; /* eight chains hide the latency of a multiply-add */
        UNROLL for (int u = 0; u < 4; u++) sums[u][0] = sums[u][1] = OP(splat)(0.0f);
        for (int j = 0; j < hidden; j += 4) {
            UNROLL for (int u = 0; u < 4; u++) {
                const float* row = weights + (size_t)(j + u) * width + column;
                sums[u][0] = OP(fma)(OP(splat)(h[j + u]), OP(load)(row), sums[u][0]);
                sums[u][1] = OP(fma)(OP(splat)(h[j + u]), OP(load)(row + W), sums[u][1]);
            }
        }
        UNROLL for (int v = 0; v < 2; v++) {
            float* to = scores + column + v * W;
            OP(store)(to, OP(load)(to) + (sums[0][v] + sums[1][v]) + (sums[2][v] + sums[3][v]));
        }
    }
}

static TARGET float OP(log_softmax)(float* scores, const float* mask, int width) {
    vf best = OP(splat)(MAXENT_ILLEGAL), sum = OP(splat)(0.0f);
    for (int j = 0; j < width; j += W) {
        vf masked = OP(load)(scores + j) + OP(load)(mask + j);
        OP(store)(scores + j, masked);
        best = OP(max)(best, masked);
    }
    float largest = OP(largest)(best);
    for (int j = 0; j < width; j += W) sum += OP(exp)(OP(load)(scores + j) - largest);
    float log_z = logf(OP(total)(sum));
    for (int j = 0; j < width; j += W) OP(store)(scores + j, OP(load)(scores + j) - largest - log_z);
    return -log_z;
}

static TARGET void OP(exponentiate)(float* values, int width) {
    for (int j = 0; j < width; j += W) OP(store)(values + j, OP(exp)(OP(load)(values + j)));
}

static TARGET int OP(at_least)(const float* values, int width, float floor, int32_t* indices) {
    int n = 0;
    for (int j = 0; j < width; j += MAXENT_ROW) {
        uint32_t bits = 0;
        UNROLL for (int v = 0; v < MAXENT_ROW; v += W)
            bits |= OP(reaches)(OP(load)(values + j + v), OP(splat)(floor)) << v;
        for (; bits; bits &= bits - 1) indices[n++] = j + lowest_bit(bits);
    }
    return n;
}

static TARGET void OP(gather_add)(const float* table, int width, const int32_t* rows, int n,
                                  float* sum) {
    for (int j = 0; j < width; j += W) {
        vf total = OP(load)(sum + j);
        for (int i = 0; i < n; i++)
            if (rows[i] >= 0) total += OP(load)(table + (size_t)rows[i] * width + j);
        OP(store)(sum + j, total);
    }
}

static TARGET void OP(scatter_add)(float* table, int width, const int32_t* rows, int n,
                                   const float* addend) {
    for (int i = 0; i < n; i++) {
        if (rows[i] < 0) continue;
        float* row = table + (size_t)rows[i] * width;
        for (int j = 0; j < width; j += W) OP(store)(row + j, OP(load)(row + j) + OP(load)(addend + j));
    }
}

/* `m` is a constant at each call, so the m * TILE sums stay in registers. */
INLINE void OP(multiply_tile)(const float* a, size_t lda, const int32_t* rows, const int m, int k,
                              const float* b, const float* bias, float* c, size_t ldc) {
    vf sums[6][TILE];
    const float* from[6];
    UNROLL for (int i = 0; i < m; i++) {
        from[i] = a + rows[i] * lda;
        UNROLL for (int v = 0; v < TILE; v++) {
            sums[i][v] = OP(splat)(0.0f);
            MAXENT_PREFETCH(c + rows[i] * ldc + v * W);
        }
    }
    for (int j = 0; j < k; j++, b += MAXENT_PANEL) {
        vf weights[TILE];
        UNROLL for (int v = 0; v < TILE; v++) weights[v] = OP(load)(b + v * W);
        UNROLL for (int i = 0; i < m; i++) {
            vf x = OP(splat)(from[i][j]);
            UNROLL for (int v = 0; v < TILE; v++) sums[i][v] = OP(fma)(x, weights[v], sums[i][v]);
        }
    }
    UNROLL for (int i = 0; i < m; i++) {
        float* to = c + rows[i] * ldc;
        UNROLL for (int v = 0; v < TILE; v++)
            OP(store)(to + v * W, sums[i][v] + OP(load)((bias ? bias : to) + v * W));
    }
}

static TARGET void OP(multiply)(const float* a, size_t lda, const int32_t* rows, int m, int k,
                                const float* packed, int n, const float* bias, float* c,
                                size_t ldc) {
    enum { BLOCK = 192 }; /* rows of `a` that stay in the cache while the panels go by */
    for (int first = 0; first < m; first += BLOCK) {
        int end = first + BLOCK < m ? first + BLOCK : m;
        for (int column = 0; column < n; column += TILE * W) {
            int within = column % MAXENT_PANEL;
            const float* b = packed + (size_t)(column - within) * k + within;
            const float* offset = bias ? bias + column : NULL;
            for (int i = first; i < end; i += 6) {
#define ROWS(count) OP(multiply_tile)(a, lda, rows + i, count, k, b, offset, c + column, ldc)
                switch (end - i) {
                    case 1: ROWS(1); break;
                    case 2: ROWS(2); break;
                    case 3: ROWS(3); break;
                    case 4: ROWS(4); break;
                    case 5: ROWS(5); break;
                    default: ROWS(6);
                }
#undef ROWS
            }
        }
    }
}

INLINE vu OP(splat_bytes)(const uint8_t* from) {
    uint32_t four;
    memcpy(&four, from, sizeof four);
    return (vu){0} + four;
}

INLINE void OP(quantised_tile)(const uint8_t* a, size_t lda, const float* scales,
                               const int32_t* rows, const int m, const Quantised* b, int column,
                               const float* bias, float* c, size_t ldc) {
    int within = column % MAXENT_PANEL;
    const int8_t* panel = b->weights + (size_t)(column - within) * b->k + 4 * within;
    const uint8_t* from[4];
    vu sums[4][TILE];
    UNROLL for (int i = 0; i < m; i++) {
        from[i] = a + rows[i] * lda;
        UNROLL for (int v = 0; v < TILE; v++) sums[i][v] = (vu){0};
    }
    for (int j = 0, k = b->k; j < k; j += 8, panel += 8 * MAXENT_PANEL) {
        vu first[TILE], second[TILE];
        UNROLL for (int v = 0; v < TILE; v++) {
            first[v] = OP(load_bits)(panel + 4 * v * W);
            second[v] = OP(load_bits)(panel + 4 * (MAXENT_PANEL + v * W));
        }
        UNROLL for (int i = 0; i < m; i++) {
            vu a0 = OP(splat_bytes)(from[i] + j), a1 = OP(splat_bytes)(from[i] + j + 4);
            UNROLL for (int v = 0; v < TILE; v++)
                sums[i][v] = OP(dot8)(sums[i][v], a0, first[v], a1, second[v]);
        }
    }
    UNROLL for (int i = 0; i < m; i++) {
        float scale = scales ? scales[rows[i]] : 1.0f / MAXENT_LEVELS;
        float* to = c + i * ldc;
        UNROLL for (int v = 0; v < TILE; v++) {
            int at = column + v * W;
            vf product = (OP(to_float)(sums[i][v]) - OP(load)(b->zeros + at)) * scale;
            vf start = OP(load)((bias ? bias : to) + at);
            OP(store)(to + at, OP(fma)(product, OP(load)(b->scales + at), start));
        }
    }
}

static TARGET void OP(multiply_quantised)(const uint8_t* a, size_t lda, const float* scales,
                                          const int32_t* rows, int m, const Quantised* b,
                                          const float* bias, float* c, size_t ldc) {
    enum { BLOCK = 32 };
    for (int first = 0; first < m; first += BLOCK) {
        int end = first + BLOCK < m ? first + BLOCK : m;
        for (int column = 0; column < b->n; column += TILE * W) {
            for (int i = first; i < end; i += 4) {
#define ROWS(n) OP(quantised_tile)(a, lda, scales, rows + i, n, b, column, bias, c + i * ldc, ldc)
                switch (end - i) {
                    case 1: ROWS(1); break;
                    case 2: ROWS(2); break;
                    case 3: ROWS(3); break;
                    default: ROWS(4);
                }
#undef ROWS
            }
        }
    }
}

static TARGET void OP(quantise)(const float* values, int n, uint8_t* levels) {
    for (int j = 0; j < n; j += W) {
        vf level = OP(load)(values + j) * (float)MAXENT_LEVELS + (MAXENT_ZERO + 0.5f);
        OP(store_bytes)(levels + j, OP(max)(level, OP(splat)(0.0f)));
    }
}

static TARGET void OP(lstm_cell)(float* gates, const float* c_before, int hidden, float* c,
                                 float* h) {
    for (int j = 0; j < 3 * hidden; j += W) OP(store)(gates + j, OP(sigmoid)(OP(load)(gates + j)));
    for (int j = 0; j < hidden; j += W) {
        float* at = gates + j;
        vf g = OP(tanh)(OP(load)(at + 3 * hidden)), cell = OP(load)(at) * g;
        if (c_before) cell = OP(fma)(OP(load)(at + hidden), OP(load)(c_before + j), cell);
        OP(store)(at + 3 * hidden, g);
        OP(store)(c + j, cell);
    }
    for (int j = 0; j < hidden; j += W)
        OP(store)(h + j, OP(load)(gates + 2 * hidden + j) * OP(tanh)(OP(load)(c + j)));
}

static TARGET void OP(lstm_cell_gradient)(float* gates, const float* c_before, const float* c,
                                          const float* dh, int hidden, float* dc) {
    for (int j = 0; j < hidden; j += W) {
        float* at = gates + j;
        vf i = OP(load)(at), f = OP(load)(at + hidden), o = OP(load)(at + 2 * hidden);
        vf g = OP(load)(at + 3 * hidden), t = OP(tanh)(OP(load)(c + j)), d_out = OP(load)(dh + j);
        vf d_cell = OP(load)(dc + j) + d_out * o * (1.0f - t * t);
        vf before = c_before ? OP(load)(c_before + j) : OP(splat)(0.0f);
        OP(store)(at, d_cell * g * i * (1.0f - i));
        OP(store)(at + hidden, d_cell * before * f * (1.0f - f));
        OP(store)(at + 2 * hidden, d_out * t * o * (1.0f - o));
        OP(store)(at + 3 * hidden, d_cell * i * (1.0f - g * g));
        OP(store)(dc + j, d_cell * f);
    }
}

static const Kernels OP(kernels) = {
    QUOTE(SET), OP(fingerprint), OP(hash_templates), OP(add_predicates), OP(add_dense),
    OP(log_softmax), OP(exponentiate), OP(at_least), OP(gather_add), OP(scatter_add), OP(multiply),
    OP(multiply_quantised), OP(quantise), OP(lstm_cell), OP(lstm_cell_gradient),
};

#undef SET
#undef TARGET
#undef W
#undef TILE
#undef IS_AVX512
