#include "harness.h"
#include <math.h>
static int one_round(int k) {
  double total = 0.25;
  for (int i = 1; i <= 50 + k; i++) {
    double s = sin(i), c = cos(i);
    total = total + s * s + c * c;
  }
  return (int)total;
}
