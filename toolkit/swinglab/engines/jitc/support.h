/* Included ahead of the code that jitcode and jitcdde generate.
 *
 * All parameters live in one table that Python owns, so a compiled module serves every coupling,
 * power and set of controlled nodes on its topology. The build defines NODES, DIMENSION, FIELDS,
 * CHORD and HALF_COSINE.
 */
#include <Python.h>
#include <math.h>
#include <stdint.h>

static const double *table;
static double sines[NODES], cosines[NODES], delayed_phases[FIELDS * NODES];

#define parameter(i) (table[i])
#define node_sine(i) (sines[i])
#define node_cosine(i) (cosines[i])
#define delayed_phase(i) (delayed_phases[i])
#define within(value, limit) ((value) > (limit) ? (limit) : (value) < -(limit) ? -(limit) : (value))

#define prepare(address, first_phase) prepare_at(address, &(first_phase))
static double prepare_at(double address, const double *phases)
{
    static const double chord_of[] = {CHORD}, half_cosine_of[] = {HALF_COSINE};
    const double turn = 6.283185307179586;
    table = (const double *)(uintptr_t)address;
    for (int i = 0; i < NODES; i++) {
        double r = phases[i] - turn * rint(phases[i] * (1 / turn)), z = r * r;
        double chord = chord_of[0], half_cosine = half_cosine_of[0];
        for (size_t k = 1; k < sizeof chord_of / sizeof *chord_of; k++) {
            chord = chord * z + chord_of[k];
            half_cosine = half_cosine * z + half_cosine_of[k];
        }
        sines[i] = r * chord * half_cosine;
        cosines[i] = 1 - 0.5 * (r * chord) * (r * chord);
    }
    return 0;
}

/* Interpolates the controlled nodes only; the table lists them from `list`, after their count.
 * jitcdde's own past_y would copy two whole anchors for each. */
#define look_back(when, a, list) \
    interpolate(when, list, (a).time, (a).state, (a).diff, \
                (a).next->time, (a).next->state, (a).next->diff)
static inline double interpolate(double when, int list,
                                 double start, const double *from, const double *from_rate,
                                 double end, const double *to, const double *to_rate)
{
    const double h = end - start, x = (when - start) / h, y = 1 - x;
    for (int field = 0; field < FIELDS; field++)
        for (int k = 1; k <= (int)table[list]; k++) {
            const int node = (int)table[list + k], i = field * DIMENSION + node;
            delayed_phases[field * NODES + node] = to[i] - y * x * x * h * to_rate[i]
                + y * y * (x * h * from_rate[i] + (1 + 2 * x) * (from[i] - to[i]));
        }
    return 0;
}
