// The report of a batch.
#include "services/comparison/report/html.h"
#include "services/comparison/report/report.h"

enum {
    RUN_WIDTH = 220,
    RUN_HEIGHT = 44,
    RUN_MARGIN = 4
};

typedef struct {
    double low, high;
    size_t scan_count;
} run_scale;

// The Cpk that is usually asked of a process: four deviations to the nearer limit.
static const double LEAST_CPK = 1.33;

// In the table's order.
typedef enum {
    FAILING,
    INCAPABLE,
    CAPABLE,
    UNMEASURED
} standing;

static standing standing_of(const Katachi__V1__BatchCharacteristic *c) {
    return c->failed                                    ? FAILING
           : c->n_values == 0                           ? UNMEASURED
           : c->optional_cpk_case && c->cpk < LEAST_CPK ? INCAPABLE
                                                        : CAPABLE;
}

static double run_x(run_scale scale, uint32_t scan) {
    return RUN_MARGIN + (RUN_WIDTH - 2.0 * RUN_MARGIN) * (scan + 0.5) / (double)scale.scan_count;
}

static double run_y(run_scale scale, double value) {
    const double share = scale.high > scale.low ? (scale.high - value) / (scale.high - scale.low) : 0.5;
    return RUN_MARGIN + (RUN_HEIGHT - 2.0 * RUN_MARGIN) * share;
}

static void write_run_chart(FILE *stream, const Katachi__V1__BatchResult *batch,
                            const Katachi__V1__BatchCharacteristic *c) {
    const double limits[2] = {kt_dimension_lower(c->planned), kt_dimension_upper(c->planned)};
    // The nominal stands in for a limit that is not set.
    const double lines[2] = {isfinite(limits[0]) ? limits[0] : c->planned->nominal,
                             isfinite(limits[1]) ? limits[1] : c->planned->nominal};
    run_scale scale = {fmin(lines[0], lines[1]), fmax(lines[0], lines[1]), batch->n_scans};
    for (size_t i = 0; i < c->n_values; i++) {
        scale.low = fmin(scale.low, c->values[i]);
        scale.high = fmax(scale.high, c->values[i]);
    }
    fprintf(stream, "<td><svg class=\"run\" viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"Run chart\">",
            RUN_WIDTH, RUN_HEIGHT);
    for (int i = 0; i < 2; i++) {
        fprintf(stream, "<line class=\"%s\" x2=\"%d\" y1=\"%.1f\" y2=\"%.1f\"/>",
                isfinite(limits[i]) ? "limit" : "axis", RUN_WIDTH, run_y(scale, lines[i]),
                run_y(scale, lines[i]));
    }
    fputs("<polyline points=\"", stream);
    for (size_t i = 0; i < c->n_values; i++) {
        fprintf(stream, "%.1f,%.1f ", run_x(scale, c->scans[i]), run_y(scale, c->values[i]));
    }
    fputs("\"/>", stream);
    for (size_t i = 0; i < c->n_values; i++) {
        const bool out = c->values[i] < limits[0] || c->values[i] > limits[1];
        fprintf(stream, "<circle%s cx=\"%.1f\" cy=\"%.1f\" r=\"%d\"><title>Scan %u: %.6g</title></circle>",
                out ? " class=\"fail\"" : "", run_x(scale, c->scans[i]), run_y(scale, c->values[i]),
                out ? 3 : 2, c->scans[i] + 1, c->values[i]);
    }
    fputs("</svg></td>", stream);
}

static void write_index(FILE *stream, bool known, double value) {
    if (known) {
        kt_html_number(stream, value > 99 ? "&gt; 99" : "%.2f", value);
    } else {
        kt_html_cell(stream, "");
    }
}

static void write_characteristic(FILE *stream, const Katachi__V1__BatchResult *batch,
                                 const Katachi__V1__BatchCharacteristic *c) {
    const int decimals = kt_decimals_of(c->planned);
    static const char *const classes[] = {
        [FAILING] = "fail", [INCAPABLE] = "incapable", [CAPABLE] = "pass", [UNMEASURED] = "unmeasured"};
    fprintf(stream, "<tr class=\"%s\">", classes[standing_of(c)]);
    kt_html_cell(stream, c->planned->name);
    kt_html_limits(stream, c->planned);
    kt_html_number(stream, "%zu", c->n_values);
    if (c->n_values == 0) {
        fputs("<td colspan=\"6\">not measured</td></tr>\n", stream);
        return;
    }
    kt_html_number(stream, "%u", c->failed);
    kt_html_number(stream, "%.*f", decimals, c->mean);
    if (c->n_values > 1) {
        kt_html_number(stream, "%.*f", decimals + 1, c->standard_deviation);
    } else {
        kt_html_cell(stream, "");
    }
    write_index(stream, c->optional_cp_case, c->cp);
    write_index(stream, c->optional_cpk_case, c->cpk);
    write_run_chart(stream, batch, c);
    fputs("</tr>\n", stream);
}

void kt_report_batch(FILE *stream, const Katachi__V1__BatchResult *batch) {
    char title[64];
    snprintf(title, sizeof title, "Batch of %zu scans", batch->n_scans);
    kt_html_begin(stream, batch->verdict, title, batch->summary);
    kt_html_table(stream, "Scans", ">#\tScan\tVerdict\t>Seen\t>Least\t>Greatest\tFinding");
    for (size_t i = 0; i < batch->n_scans; i++) {
        const Katachi__V1__BatchScan *scan = batch->scans[i];
        fprintf(stream, "<tr class=\"%s\">", scan->verdict ? kt_verdict_word(scan->verdict) : "fail");
        kt_html_number(stream, "%zu", i + 1);
        kt_html_cell(stream, scan->name);
        fprintf(stream, "<td class=\"status\">%s</td>", kt_verdict_word(scan->verdict));
        if (scan->verdict && scan->coverage > 0) {
            kt_html_number(stream, "%.0f%%", 100 * scan->coverage);
            kt_html_number(stream, "%+.3f", scan->least);
            kt_html_number(stream, "%+.3f", scan->greatest);
        } else {
            fputs("<td colspan=\"3\"></td>", stream);
        }
        kt_html_cell(stream, scan->summary);
        fputs("</tr>\n", stream);
    }
    kt_html_table_end(stream);
    kt_html_table(stream, "Characteristics",
                  "Characteristic\t>Limits\t>Measured\t>Failed\t>Mean\t>Deviation\t>Cp\t>Cpk\tRun chart");
    for (standing wanted = FAILING; wanted <= UNMEASURED; wanted++) {
        for (size_t i = 0; i < batch->n_characteristics; i++) {
            if (standing_of(batch->characteristics[i]) == wanted) {
                write_characteristic(stream, batch, batch->characteristics[i]);
            }
        }
    }
    kt_html_table_end(stream);
    fputs("<p class=\"faint\">Cp and Cpk use the standard deviation of all the values, the scanner's share "
          "included. "
          "From fewer than 30 parts they are rough. An amber row has no failure, but a Cpk under 1.33.</p>\n",
          stream);
    kt_html_record(stream, batch->record);
    fputs("</body></html>\n", stream);
}
