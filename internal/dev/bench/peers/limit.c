// The speed limit for one core: a kernel written by hand for one system, with
// everything a general runner adds left out. float64, Philox4x32-10, Box-Muller.
//
//   gcc -O3 -march=native -fno-math-errno limit.c -o limit -lm
//   ./limit oscillator|sine PATHS
//
// Both workloads take 200 steps a path; oscillator.toml and sine.toml in
// ../manifests describe the same work. Prints the paths run, and the mean of s and
// of its square at the end.
#include <immintrin.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef __AVX512F__
#define LANES 8
#define SQRT(x) ((F)_mm512_sqrt_pd((__m512d)(x)))
#define MUL32(a, b) ((U)_mm512_mul_epu32((__m512i)(a), (__m512i)(b)))
#else
#define LANES 4
#define SQRT(x) ((F)_mm256_sqrt_pd((__m256d)(x)))
#define MUL32(a, b) ((U)_mm256_mul_epu32((__m256i)(a), (__m256i)(b)))
#endif
#define WAYS 4 // independent vectors in flight, to hide latency
#define STEPS 200
#define EACH _Pragma("GCC unroll 8") for (int w = 0; w < WAYS; w++)
#define INLINE static inline __attribute__((always_inline))

typedef double F __attribute__((vector_size(8 * LANES)));
typedef uint64_t U __attribute__((vector_size(8 * LANES)));

static const double ROUNDER = 0x1.8p52;

// Sine and cosine of r + quadrant*pi/2 for |r| <= pi/4, by Taylor series.
INLINE void sincos_reduced(F r, U quadrant, F *sine, F *cosine) {
  F z = r * r;
  F s = r + r * z * (-1. / 6 + z * (1. / 120 + z * (-1. / 5040 + z * (1. / 362880 + z * (-1. / 39916800 + z * (1. / 6227020800 + z * (-1. / 1307674368000)))))));
  F c = 1 + z * (-.5 + z * (1. / 24 + z * (-1. / 720 + z * (1. / 40320 + z * (-1. / 3628800 + z * (1. / 479001600 + z * (-1. / 87178291200 + z * (1. / 20922789888000))))))));
  U swap = ((U)s ^ (U)c) & -(quadrant & 1);
  *sine = (F)((U)s ^ swap ^ (quadrant & 2) << 62);
  *cosine = (F)((U)c ^ swap ^ ((quadrant + 1) & 2) << 62);
}

INLINE F logarithm(F x) {
  U shifted = (U)x + (0x3ff0000000000000 - 0x3fe6a09e667f3bcd);
  F k = (F)(shifted >> 52 | 0x4330000000000000) - (0x1p52 + 1023);
  F m = (F)((shifted & 0xfffffffffffff) + 0x3fe6a09e667f3bcd);
  F t = (m - 1) / (m + 1), z = t * t;
  return k * M_LN2 + t * (2 + z * (2. / 3 + z * (2. / 5 + z * (2. / 7 + z * (2. / 9 + z * (2. / 11 + z * (2. / 13 + z * (2. / 15 + z * (2. / 17 + z * (2. / 19))))))))));
}

INLINE F one_to_two(U high, U low) { return (F)((high << 32 | (low & 0xffffffff)) >> 12 | 0x3ff0000000000000); }

INLINE void normal_pairs(const U *path, uint64_t block, F *first, F *second) {
  U zero = {0}, a[WAYS], b[WAYS], c[WAYS], d[WAYS];
  EACH a[w] = path[w], b[w] = zero, c[w] = zero + block, d[w] = zero;
  uint32_t key0 = 1, key1 = 0;
#pragma GCC unroll 10
  for (int round = 0; round < 10; round++, key0 += 0x9e3779b9, key1 += 0xbb67ae85) EACH {
    U x = MUL32(a[w], zero + 0xd2511f53), y = MUL32(c[w], zero + 0xcd9e8d57);
    a[w] = y >> 32 ^ b[w] ^ key0, b[w] = y, c[w] = x >> 32 ^ d[w] ^ key1, d[w] = x;
  }
  EACH {
    F radius = SQRT(-2 * logarithm(2 - one_to_two(a[w], b[w])));
    F turns = 4 * one_to_two(c[w], d[w]), nearest = turns + ROUNDER, sine, cosine;
    sincos_reduced((turns - (nearest - ROUNDER)) * M_PI_2, (U)nearest, &sine, &cosine);
    first[w] = radius * cosine, second[w] = radius * sine;
  }
}

INLINE void oscillator(F *q, F *p, F *s, F z) {
  const double h = .1, alpha = .1, epsilon = .02;
  F v = (1 - h * alpha) * *p - h / 2 * *q, next = *q + h * v;
  *s = (1 - h * alpha) * *s + h / 2 * v * v - h / 4 * (*q * *q + next * next) - epsilon * sqrt(h) * z;
  *p = v - h / 2 * next, *q = next;
}

INLINE void sine_noise(F *q, F *p, F *s, F z) {
  const double h = .01, alpha = .1;
  F nearest = *q * M_2_PI + ROUNDER, k = nearest - ROUNDER, dw = sqrt(h) * z, sine, cosine;
  sincos_reduced(*q - k * M_PI_2 - k * 6.123233995736766e-17, (U)nearest, &sine, &cosine);
  F v = (1 - h * alpha / 2 * *s) * *p - cosine * dw - h / 2 * *q, next = *q + h * v;
  F c = *s + h / 2 * v * v - h / 4 * (*q * *q + next * next) - alpha * h / 4 * *s * *s - sine * dw;
  F root = SQRT(1 + alpha * h * c);
  *s = 2 * c / (1 + root), *p = (v - h / 2 * next) / root, *q = next;
}

INLINE void print_moments(long paths, void step(F *, F *, F *, F)) {
  F zero = {0}, total = zero, squares = zero;
  for (long start = 0; start < paths; start += WAYS * LANES) {
    F q[WAYS], p[WAYS], s[WAYS], first[WAYS], second[WAYS];
    U path[WAYS];
    EACH {
      q[w] = zero + .75, p[w] = zero - .25, s[w] = zero + .08;
      for (int lane = 0; lane < LANES; lane++) path[w][lane] = start + w * LANES + lane;
    }
    for (int block = 0; block < STEPS / 2; block++) {
      normal_pairs(path, block, first, second);
      EACH step(q + w, p + w, s + w, first[w]);
      EACH step(q + w, p + w, s + w, second[w]);
    }
    EACH total += s[w], squares += s[w] * s[w];
  }
  double first = 0, second = 0;
  for (int lane = 0; lane < LANES; lane++) first += total[lane], second += squares[lane];
  printf("%ld %.17g %.17g\n", paths, first / paths, second / paths);
}

int main(int argc, char **argv) {
  if (argc != 3) return fputs("usage: limit oscillator|sine PATHS\n", stderr), 2;
  long paths = atol(argv[2]) / (WAYS * LANES) * (WAYS * LANES);
  if (strcmp(argv[1], "sine")) print_moments(paths, oscillator);
  else print_moments(paths, sine_noise);
}
