/* The right-hand side that jitcode and jitcdde integrate, as loops over the nodes and lines.
 *
 * The grid and all parameters live in a table that Python owns, so a compiled module serves every
 * grid of its size. The generated code before this defines the sizes, and for `model` and any
 * `law` the functions of one node: NAME, which also gives the derivatives, and NAME_change.
 */
#define DIMENSION (ROWS * NODES)

struct table { /* as in table.py; with losses, a weight is a complex number */
    const double *constants, *weights, *law_constants, *lags, *limits;
    const int32_t *members, *depths, *others, *controlled, *neighbours;
    int64_t controlled_count, neighbour_count, is_on;
};

/* Modules hold Python's global lock while they run, so they can share these. */
static double cosines[NODES], sines[NODES];
/* A node's fields lie together, so that one vector load fetches a neighbour's. */
static double phasors[NODES + GROUP][2 * FIELDS], sums[NODES + GROUP][2 * FIELDS];

static void find_directions(const double *restrict phases)
{
    static const double chord_of[] = {CHORD}, half_cosine_of[] = {HALF_COSINE};
    const double turn = 6.283185307179586;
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
}

/* The nodes of a group are summed side by side, in registers. */
static void add_up_neighbours(const struct table *table)
{
    const int32_t *restrict others = table->others, *restrict members = table->members;
    const double *restrict weight = table->weights;
    for (int group = 0; group * GROUP < NODES; group++) {
        double sum[GROUP][2 * FIELDS] = {0};
        for (int depth = table->depths[group]; depth > 0; depth--)
            for (int k = 0; k < GROUP; k++, weight += 1 + LOSSY) {
                const double *phasor = phasors[*others++];
#pragma omp simd
                for (int part = 0; part < 2 * FIELDS; part++) {
                    sum[k][part] += weight[0] * phasor[part];
                    if (LOSSY)
                        sum[k][part] += (part % 2 ? weight[1] : -weight[1]) * phasor[part ^ 1];
                }
            }
        for (int k = 0; k < GROUP; k++)
            memcpy(sums[*members++], sum[k], sizeof sum[k]);
    }
}

/* A node's variables, and the parts of its neighbours' sum along and across its own phase. */
static inline void read_inputs(const double *y, int field, int i, int with_sums, double *in)
{
    const double real = sums[i][2 * field], imaginary = sums[i][2 * field + 1];
    for (int row = 0; row < MODEL_ROWS; row++)
        in[row] = y[field * DIMENSION + row * NODES + i];
    in[MODEL_ROWS] = with_sums ? cosines[i] * real + sines[i] * imaginary : 0;
    in[MODEL_ROWS + 1] = with_sums ? cosines[i] * imaginary - sines[i] * real : 0;
}

static inline void write_rates(const double *in, const double *out, int i, double *rates)
{
    rates[i] = in[1];
    for (int row = 1; row < ROWS; row++)
        rates[row * NODES + i] = row < MODEL_ROWS ? out[row] : 0;
}

static void model_rates(const struct table *table, const double *restrict y, double *restrict rates)
{
    const double *restrict constants = table->constants;
    find_directions(y);
    for (int i = 0; i < NODES; i++) {
        double in[MODEL_ROWS + 2], out[MODEL_ROWS], slopes[MODEL_PARTIALS + 1];
        read_inputs(y, 0, i, 0, in);
        model(in, constants + i, NODES, out, slopes);
        const double amplitude = out[0];
        phasors[i][0] = amplitude * cosines[i];
        phasors[i][1] = amplitude * sines[i];
        for (int field = 1; field < FIELDS; field++) {
            read_inputs(y, field, i, 0, in);
            model_change(in, slopes, out);
            phasors[i][2 * field] = out[0] * cosines[i] - amplitude * in[0] * sines[i];
            phasors[i][2 * field + 1] = out[0] * sines[i] + amplitude * in[0] * cosines[i];
        }
    }
    add_up_neighbours(table);
    for (int i = 0; i < NODES; i++) {
        double in[MODEL_ROWS + 2], out[MODEL_ROWS], slopes[MODEL_PARTIALS + 1];
        read_inputs(y, 0, i, 1, in);
        model(in, constants + i, NODES, out, slopes);
        write_rates(in, out, i, rates);
        for (int field = 1; field < FIELDS; field++) {
            read_inputs(y, field, i, 1, in);
            model_change(in, slopes, out);
            write_rates(in, out, i, rates + field * DIMENSION);
        }
    }
}

#ifdef SIGNALS
static const int signal_rows[] = {SIGNAL_ROWS 0}, is_difference[] = {DIFFERENCES 0};
static double signals[NODES][FIELDS][SIGNALS + 1];

#if DELAYED
/* jitcdde's own past_y would copy two whole anchors for each value. A cursor that is in use must
 * move at every evaluation, also while the control is off, since the anchors behind it are freed. */
static void look_back(anchor **cursor, double when, int entry, int signal, int k)
{
    anchor *from = *cursor;
    while (from->time > when && from->previous)
        from = from->previous;
    while (from->next->time < when && from->next->next)
        from = from->next;
    *cursor = from;
    const anchor *to = from->next;
    const double h = to->time - from->time, x = (when - from->time) / h, y = 1 - x;
    for (int field = 0, i = entry; field < FIELDS; field++, i += DIMENSION)
        signals[k][field][signal] = to->state[i] - y * x * x * h * to->diff[i]
            + y * y * (x * h * from->diff[i] + (1 + 2 * x) * (from->state[i] - to->state[i]));
}
#endif

static void read_signals(const struct table *table, const double *y, double t, void *cursors)
{
    const int64_t count = table->controlled_count;
    for (int signal = 0; signal < SIGNALS; signal++) {
        const double *row = y + signal_rows[signal] * NODES;
        for (int k = 0; k < count; k++) {
            const int node = table->controlled[k];
            for (int field = 0; field < FIELDS; field++)
                signals[k][field][signal] = is_difference[signal] ? 0 : row[field * DIMENSION + node];
#if DELAYED
            const double lag = table->lags[signal * count + k];
            const int entry = signal_rows[signal] * NODES + node;
            if (lag > 0)
                look_back((anchor **)cursors + signal, t - lag, entry, signal, k);
#endif
        }
        for (int pair = 0; is_difference[signal] && pair < table->neighbour_count; pair++) {
            const int k = table->neighbours[2 * pair], other = table->neighbours[2 * pair + 1];
            for (int field = 0; field < FIELDS; field++)
                signals[k][field][signal] +=
                    row[field * DIMENSION + other] - row[field * DIMENSION + table->controlled[k]];
        }
    }
}

static void add_control(const struct table *table, double *rates)
{
    for (int k = 0; table->is_on && k < table->controlled_count; k++) {
        double out[1 + ROWS - MODEL_ROWS], slopes[LAW_PARTIALS + 1];
        law(signals[k][0], table->law_constants + k, table->controlled_count, out, slopes);
        const int capped = fabs(out[0]) > table->limits[k];
        for (int field = 0; field < FIELDS; field++) {
            double *own = rates + field * DIMENSION + table->controlled[k];
            if (field)
                law_change(signals[k][field], slopes, out);
            own[NODES] += !capped ? out[0] : field ? 0 : copysign(table->limits[k], out[0]);
            for (int row = MODEL_ROWS; row < ROWS; row++)
                own[row * NODES] = out[1 + row - MODEL_ROWS];
        }
    }
}
#endif

static void all_rates(double address, double t, const double *y, double *rates, void *cursors)
{
    const struct table *table = (const struct table *)(uintptr_t)address;
    model_rates(table, y, rates);
#ifdef SIGNALS
    read_signals(table, y, t, cursors);
    add_control(table, rates);
#endif
}
