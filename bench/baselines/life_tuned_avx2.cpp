// Nested Monte Carlo baseline: life_tuned.cpp's "Philox-10, inverse CDF, table exp" line, ported to AVX2 for machines
// without AVX-512. The algorithm is the same. The table has 4 entries, since that is what one AVX2 permute can index.
// Build: g++ -std=c++17 -O3 -march=native -ffast-math life_tuned_avx2.cpp -o life_tuned_avx2 -lm
// Usage: life_tuned_avx2 [outer] [K]. Last line: CPU ns per inner sample.
#include <immintrin.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <ctime>

#if !defined(__AVX2__) || !defined(__FMA__)
#error "This baseline needs AVX2 and FMA."
#endif

constexpr double R = 0.05, SIGMA = 0.15, MU = 0.08, RG = 0, GAMMA = 0.85, P = 0.02, MR0 = 1000;
constexpr double DRIFT = R - SIGMA * SIGMA / 2;
constexpr int YEARS = 9;
constexpr int W = 32;  // vectors per block
#ifndef WAYS
#define WAYS 4  // vectors interleaved by hand
#endif

// Least-squares fits, lowest power first. Inverse CDF: 2e-9 relative. exp: 2e-16 with a 4-entry table.
constexpr double MID_P[] = {
    8.347353835958224, 28709.42760548325, 16677685.014202021, 2643889576.6120157, 135203565077.24994,
    2365645268347.9556, 14072568785649.797, 26286831665163.016, 12303681370907.127, 667796324757.2014};
constexpr double MID_Q[] = {
    1.0, 4002.7037026138073, 2617429.27424143, 466697554.17898166, 27183194025.476242, 555149918276.0795,
    4015656229743.201, 9796714973560.48, 6944601918399.628, 934922329258.7094};
constexpr double TAIL_P[] = {
    -0.09730601288555925, 1.6224311242233036, -2.8243480477560863, 2.6851183969216863, -1.651147448028679,
    0.6323565100209887, -0.12957776768320214, 0.0024335785573929335, 0.00434461392232941,
    -0.0006991761090167222};
constexpr double TAIL_Q[] = {
    1.0, -1.7642799682976815, 1.6713855196805574, -1.0379648017610177, 0.4035095040710941,
    -0.0835943141608007, 0.0010928160981593389, 0.0030612532614696553, -0.0004942939518851507};
constexpr double EXP[] = {
    1.0, 0.9999999999999997, 0.49999999999999994, 0.16666666666721539, 0.04166666666672154, 0.008333333070539198,
    0.0013888888626100656, 0.0001984593108913135, 2.4806248469816644e-05};
constexpr double LOG[] = {
    2.0, 0.6666666666666766, 0.3999999999929249, 0.28571428762855006, 0.22222196821894377,
    0.18183644375004349, 0.1531218999467393, 0.14813229881329484};

using D = double __attribute__((vector_size(32)));
using U = uint64_t __attribute__((vector_size(32)));
#define INLINE static inline __attribute__((always_inline))
#define EACH _Pragma("GCC unroll 8") for (int u = 0; u < WAYS; u++)

INLINE D all(double x) { return _mm256_set1_pd(x); }
INLINE D opaque(D x) { asm("" : "+v"(x)); return x; }  // stops -ffast-math from reassociating
INLINE U xor3(U a, U b, U c) { return a ^ (b ^ c); }
INLINE U mul32(U a, uint64_t m) { return (U)_mm256_mul_epu32((__m256i)a, _mm256_set1_epi64x(m)); }
INLINE U join(U high, U low) { return (U)_mm256_blend_epi32((__m256i)(high << 32), (__m256i)low, 0x55); }
INLINE D centred(U bits) { return opaque((D)(bits >> 12 | (U)all(1)) - 1.5) + 0x1p-53; }
template <int N> INLINE D poly(const double (&c)[N], D x) {
    D y = all(c[N - 1]);
#pragma GCC unroll 16
    for (int i = N - 2; i >= 0; i--) y = _mm256_fmadd_pd(y, x, all(c[i]));
    return y;
}
template <int N> INLINE void poly(const double (&c)[N], const D* x, D* y) {
    EACH y[u] = all(c[N - 1]);
#pragma GCC unroll 16
    for (int i = N - 2; i >= 0; i--) EACH y[u] = _mm256_fmadd_pd(y[u], x[u], all(c[i]));
}
INLINE D vlog(D x) {
    U bits = (U)(x * M_SQRT2);
    D m = (D)((bits << 12 >> 12) | (U)all(1)), s = (m - M_SQRT2) / (m + M_SQRT2);
    return opaque((D)(bits >> 52 | (U)all(0x1p52)) - (0x1p52 + 1023)) * M_LN2 + s * poly(LOG, s * s);
}

struct Block {
    U bits[10][W];
    D z[10][W], a1[W], mr1[W], a[W], mr[W], sum[W], pow2;
};

// Philox4x32-10 on the counter (inner, outer, pair | level << 24, 0), key (1, 0).
static void philox(U (*out)[W], int pairs, uint64_t outer, uint64_t inner, uint64_t level) {
    for (int j = 0; j < pairs; j++)
        for (int w = 0; w < W; w += WAYS) {
            U a[WAYS], b[WAYS], c[WAYS], d[WAYS];
            EACH a[u] = U{} + inner, b[u] = U{0, 1, 2, 3} + (outer + 4 * (w + u)), c[u] = U{} + (j | level << 24), d[u] = U{};
#pragma GCC unroll 10
            for (uint32_t r = 0; r < 10; r++) EACH {
                U p = mul32(a[u], 0xD2511F53), q = mul32(c[u], 0xCD9E8D57);
                a[u] = xor3(q >> 32, b[u], U{} + uint32_t(1 + r * 0x9E3779B9u));
                c[u] = xor3(p >> 32, d[u], U{} + uint32_t(r * 0xBB67AE85u));
                b[u] = q, d[u] = p;
            }
            EACH out[2 * j][w + u] = join(a[u], b[u]), out[2 * j + 1][w + u] = join(c[u], d[u]);
        }
}

static void inverse_cdf(const U* bits, D* z, int n) {
    int tails[10 * W + 1], count = 0;
    for (int i = 0; i < n; i += WAYS) {
        D q[WAYS], t[WAYS], num[WAYS], den[WAYS];
        EACH q[u] = centred(bits[i + u]), t[u] = _mm256_fmadd_pd(q[u] * -4, q[u], all(1));
        poly(MID_P, t, num);
        poly(MID_Q, t, den);
        EACH {
            z[i + u] = q[u] * num[u] / den[u];
            tails[count] = i + u;
            count += _mm256_movemask_pd(_mm256_cmp_pd(t[u], all(1.0 / 512), _CMP_LT_OQ)) != 0;
        }
    }
    while (count--) {
        int i = tails[count];
        D q = centred(bits[i]), t = _mm256_fmadd_pd(q * -4, q, all(1)), s = _mm256_sqrt_pd(-vlog(t));
        D far = (D)((U)(poly(TAIL_P, s) / poly(TAIL_Q, s)) ^ ((U)q & 1ull << 63));
        z[i] = t < 1.0 / 512 ? far : z[i];
    }
}

// One contract year for the whole block.
INLINE void year(Block& k, const D* z, const D* a, const D* mr, double drift, double d) {
    for (int w = 0; w < W; w += WAYS) {
        D x[WAYS], n[WAYS], r[WAYS], e[WAYS];
        EACH x[u] = drift + SIGMA * z[w + u];
        D index[WAYS];
        EACH index[u] = opaque(x[u] * M_LOG2E + 0x1.8p50), n[u] = opaque(index[u] - 0x1.8p50), r[u] = x[u] - n[u] * M_LN2;
        poly(EXP, r, e);
        EACH {
            // Entry i of the table is stored less i << 50, so one addition applies the entry and the exponent.
            U twice = (U)index[u] + (U)index[u];
            __m256i halves = _mm256_shuffle_epi32((__m256i)twice, 0xA0) | _mm256_set1_epi64x(1ll << 32);
            e[u] *= (D)((U)_mm256_permutevar8x32_epi32((__m256i)k.pow2, halves) + ((U)index[u] << 50));
        }
        EACH {
            D m = mr[w + u] + mr[w + u] * (D)_mm256_max_pd(all(RG), GAMMA * x[u]);
            k.a[w + u] = a[w + u] * e[u] - d * m;
            k.mr[w + u] = m * (1 - d);
        }
    }
}

static double liability_factor() {
    double d = (DRIFT - RG / GAMMA) / SIGMA, sum = 0;
    double pdf = std::exp(-d * d / 2) / std::sqrt(2 * M_PI), cdf = std::erfc(-d / std::sqrt(2.0)) / 2;
    double g = (1 + RG + GAMMA * SIGMA * (pdf + d * cdf)) * std::exp(-R);
    for (int i = 1; i <= YEARS; i++) sum += (i == YEARS ? 1 : P) * std::pow(1 - P, i - 1) * std::pow(g, i);
    return sum;
}

// Returns the z-score of the mean error against the closed form.
static double run(long outer, int inner) {
    static Block k;
    for (int i = 0; i < 4; i++) k.pow2[i] = std::exp2(i / 4.0);
    k.pow2 = (D)((U)k.pow2 - (U{0, 1, 2, 3} << 50));
    double factor = liability_factor();
    D errors{}, squares{};
    for (long o = 0; o < outer; o += 4 * W) {
        philox(k.bits, 1, o, 0, 255);
        inverse_cdf(k.bits[0], k.z[0], W);
        for (int w = 0; w < W; w++) k.a1[w] = k.mr1[w] = all(MR0), k.sum[w] = D{};
        year(k, k.z[0], k.a1, k.mr1, MU - SIGMA * SIGMA / 2, P);
        for (int w = 0; w < W; w++) k.a1[w] = k.a[w], k.mr1[w] = k.mr[w];
        for (int j = 0; j < inner; j++) {
            philox(k.bits, 5, o, j, 0);
            inverse_cdf(k.bits[0], k.z[0], YEARS * W);
            for (int t = 0; t < YEARS; t++)
                year(k, k.z[t], t ? k.a : k.a1, t ? k.mr : k.mr1, DRIFT, t == YEARS - 1 ? 1 : P);
            for (int w = 0; w < W; w++) k.sum[w] += k.a[w];
        }
        for (int w = 0; w < W; w++) {
            D err = k.sum[w] * (std::exp(-R * YEARS) / inner) - (k.a1[w] - factor * k.mr1[w]);
            errors += err, squares += err * err;
        }
    }
    return (errors[0] + errors[1] + errors[2] + errors[3]) / std::sqrt(squares[0] + squares[1] + squares[2] + squares[3]);
}

int main(int argc, char** argv) {
    long outer = ((argc > 1 ? std::atol(argv[1]) : 65536) + 4 * W - 1) / (4 * W) * (4 * W);
    int inner = argc > 2 ? std::atoi(argv[2]) : 20;
    double best = 1e300, z = 0;
    for (int rep = 0; rep < 9; rep++) {
        std::clock_t start = std::clock();
        z = run(outer, inner);
        best = std::min(best, 1e9 * (std::clock() - start) / CLOCKS_PER_SEC / (double(outer) * inner));
    }
    std::printf("%-38s %6.2f ns  z-score %.2f\n%.2f\n", "Philox-10, inverse CDF, table exp", best, z, best);
}
