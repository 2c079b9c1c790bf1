// The Kalman swarm's covariance and gain (Monson and Seppi 2004, 2005).
#pragma once

#include "swarm/maths.h"
#include "swarm/rules.h"

namespace psolisa::swarm {

// The published matrices fall apart into one 2 x 2 filter for each coordinate. Every noise in it is
// a multiple of q = theta * width, so in units of q a single filter serves the whole swarm.
// In the names, x is position and v velocity.
template <class Real> struct Filter {
    Real xx = 1, xv = 0, vv = 1;                 // the covariance
    Real gain_xx = 0, gain_xv = 0, gain_vv = 0;  // symmetric when both x and v are observed

    PSO_FN void update(const Rules &rules) {
        const Real a = xx + 2 * xv + vv + 1, b = xv + vv, c = vv + 1;  // F V F' + Q
        if (rules.motion == Motion::kalman_2004) {
            // H = R = I, so the gain is P (P + I)^-1 and the new covariance equals it.
            const Real determinant = (a + 1) * (c + 1) - b * b;
            xx = gain_xx = (a * (c + 1) - b * b) / determinant;
            xv = gain_xv = b / determinant;
            vv = gain_vv = (c * (a + 1) - b * b) / determinant;
        } else {
            const Real sensor = rules.motion == Motion::kalman_p ? Real(rules.balance) : Real(1);
            gain_xx = a / (a + sensor);
            gain_xv = b / (a + sensor);
            xx = a - gain_xx * a;
            xv = b - gain_xx * b;
            vv = c - gain_xv * b;
        }
    }
};

}  // namespace psolisa::swarm
