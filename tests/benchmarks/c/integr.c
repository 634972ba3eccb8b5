#include "harness.h"
static double curve(double x, double c) { return x * x + 2 * x + c; }
static double integrate(double (*f)(double, double), double c, double low, double high, int steps) {
  double width = (high - low) / steps, area = 0;
  for (int i = 0; i < steps; i++) area += f(low + (i + 0.5) * width, c);
  return area * width;
}
static int one_round(int k) { return (int)integrate(curve, k, 0, 10, 200); }
