#include "harness.h"
static int is_odd(int n);
static int is_even(int n) { return n == 0 ? 1 : is_odd(n - 1); }
static int is_odd(int n) { return n == 0 ? 0 : is_even(n - 1); }
static int one_round(int k) {
  int evens = 0;
  for (int n = 0; n <= 80 + k; n++) evens += is_even(n);
  return evens;
}
