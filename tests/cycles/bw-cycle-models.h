/* Models whose cycles are known. */
#pragma once

/* ṙ = r g(r²), θ̇ = 1, with R for r². An orbit has the period 2π and the multiplier exp (4π R g′(R)). */
#define RADIAL(g)                                                                                                  \
  "state x = 1.2 in [-3, 3]\nstate y = 0 in [-3, 3]\nlet R = x^2 + y^2\n"                                          \
  "x' = x*(" g ") - y\ny' = y*(" g ") + x\n"

#define BAUTIN "param mu = 0.5 in [-1, 1]\n" RADIAL ("mu + R - R^2")

#define VAN_DER_POL                                                                                                \
  "param mu = 1 in [0.5, 10]\nstate x = 1 in [-3, 3]\nstate y = 0 in [-3, 3]\n"                                    \
  "x' = y\ny' = mu*(1 - x^2)*y - x\n"

#define HUTCHINSON "param r = 1.8 in [1, 3.5]\nstate u = 0.5 in [0, 3]\nu' = r*u*(1 - u(t - 1))\n"

#define LOGISTIC "param r = 2.6 in [2.5, 4]\nstate u = 0.5 in [0, 1]\nnext u = r*u*(1 - u)\n"
