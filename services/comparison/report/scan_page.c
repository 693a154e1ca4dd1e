// The report of one scan.
#include "common/core/words.h"
#include "services/comparison/report/html.h"
#include "services/comparison/report/report.h"

enum {
    CHART_WIDTH = 600,
    CHART_LEFT = 20,
    BAR_HEIGHT = 80,
    MOST_AREA_ROWS = 50
};

static void write_swatch(FILE *stream, double x, double y, double width, double height, kt_colour colour) {
    fprintf(stream, "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" fill=\"#%02x%02x%02x\"/>", x,
            y, width, height, colour.red, colour.green, colour.blue);
}

// The legend is the histogram's axis.
static void write_histogram(FILE *stream, const Katachi__V1__DeviationStatistics *all) {
    const kt_limits limits = {all->lower_limit, all->upper_limit};
    const double span = all->histogram_high - all->histogram_low;
    const double width = (CHART_WIDTH - 2.0 * CHART_LEFT - 95) / (double)all->n_histogram;
    double tallest = 1;
    for (size_t i = 0; i < all->n_histogram; i++) {
        tallest = fmax(tallest, all->histogram[i]);
    }
    fprintf(stream,
            "<svg id=\"histogram\" viewBox=\"0 0 %d 134\" role=\"img\" aria-label=\"Histogram of the "
            "deviation, with the legend\">",
            CHART_WIDTH);
    for (size_t i = 0; i < all->n_histogram; i++) {
        const kt_colour colour = kt_deviation_colour(
            all->histogram_low + span * ((double)i + 0.5) / (double)all->n_histogram, limits);
        const double height = BAR_HEIGHT * sqrt(all->histogram[i] / tallest);
        write_swatch(stream, CHART_LEFT + width * (double)i, BAR_HEIGHT - height + 2, width - 1, height,
                     colour);
        write_swatch(stream, CHART_LEFT + width * (double)i, BAR_HEIGHT + 6, width + 0.3, 12, colour);
    }
    for (int tick = 0; tick <= 4; tick++) {
        const double x = CHART_LEFT + width * (double)all->n_histogram * tick / 4;
        fprintf(stream, "<text x=\"%.1f\" y=\"113\">%.4g</text>", x,
                round((all->histogram_low + span * tick / 4) * 1e9) / 1e9 + 0.0);
        if (tick % 2) {
            fprintf(stream, "<line class=\"limit\" x1=\"%.1f\" x2=\"%.1f\" y1=\"0\" y2=\"100\"/>", x, x);
        }
    }
    write_swatch(stream, CHART_WIDTH - 62, BAR_HEIGHT + 6, 40, 12, kt_deviation_colour(NAN, limits));
    fprintf(stream,
            "<text x=\"%d\" y=\"113\">not measured</text><text x=\"%d\" y=\"130\">mm; positive is excess "
            "material. "
            "Bars show the square root of the count.</text></svg>\n",
            CHART_WIDTH - 42, CHART_WIDTH / 2 - 40);
}

static bool write_map(FILE *stream, const Katachi__V1__InspectResult *result, const kt_colour_map *map,
                      kt_error *error) {
    char *png = NULL;
    size_t size = 0;
    FILE *memory = open_memstream(&png, &size);
    bool done = memory ? kt_report_picture(memory, map, error) : KT_FAIL_MEMORY(error);
    done = (!memory || fclose(memory) == 0 || KT_FAIL_MEMORY(error)) && done;
    fputs("<section class=\"map\"><h2>Deviation from the nominal</h2><div id=\"view\"></div>\n"
          "<img alt=\"Colour map of the deviation, from four sides\" src=\"data:image/png;base64,",
          stream);
    kt_html_base64(stream, png, done ? size : 0);
    free(png);
    fputs("\">\n<div class=\"tools\"><button id=\"turn-over\">Turn over</button><button "
          "id=\"reset\">Reset</button>"
          "<span id=\"picked\" role=\"status\"></span><span class=\"hint\">Drag to turn, scroll to zoom. "
          "Click a face or a row.</span></div>\n",
          stream);
    const Katachi__V1__DeviationStatistics *all = result->deviation;
    const int decimals = kt_decimals_between(all->lower_limit, all->upper_limit);
    write_histogram(stream, all);
    fputs("<dl class=\"facts\">", stream);
    kt_html_fact(stream, "Limits", "%+g to %+g", all->lower_limit, all->upper_limit);
    kt_html_fact(stream, "Least, greatest", "%+.*f, %+.*f", decimals, all->least, decimals, all->greatest);
    kt_html_fact(stream, "Mean, RMS", "%+.*f, %.*f", decimals, all->mean, decimals, all->rms);
    kt_html_fact(stream, "Nominal seen", "%.1f%%", 100 * result->coverage);
    kt_html_fact(stream, "Points in tolerance", "%u", all->points_within);
    kt_html_fact(stream, "Points out", "%u", all->points_out);
    kt_html_fact(stream, "Scan noise (1&sigma;)", "%.*f", decimals, result->noise);
    kt_html_fact(stream, "Point spacing", "%.3g", result->point_spacing);
    fputs("</dl></section>\n", stream);
    return done;
}

static void write_place(FILE *stream, const double *place) {
    kt_html_number(stream, "%.1f, %.1f, %.1f", place[0], place[1], place[2]);
}

static void write_features(FILE *stream, const Katachi__V1__InspectResult *result) {
    if (result->n_missing_features + result->n_extra_features == 0) {
        return;
    }
    kt_html_table(stream, "Missing and extra features", "Feature\tFinding\t>Size\t>At x, y, z");
    for (size_t i = 0; i < result->n_missing_features + result->n_extra_features; i++) {
        const bool missing = i < result->n_missing_features;
        const Katachi__V1__OddFeature *feature =
            missing ? result->missing_features[i] : result->extra_features[i - result->n_missing_features];
        if (missing) {
            fprintf(stream, "<tr class=\"fail\" data-faces=\"%s\">", feature->name);
        } else {
            fputs("<tr class=\"fail\">", stream);
        }
        kt_html_cell(stream, feature->name);
        fprintf(stream, "<td class=\"status\">%s</td>", missing ? "missing" : "extra");
        kt_html_number(stream, "%.2f", feature->size);
        write_place(stream, feature->place);
        fputs("</tr>\n", stream);
    }
    kt_html_table_end(stream);
}

static void write_areas(FILE *stream, const char *title, const char *class,
                        Katachi__V1__DeviantArea *const *areas, size_t count, size_t total) {
    if (count == 0) {
        return;
    }
    kt_html_table(stream, title, "Nearest face\t>Peak\t>Area, mm&sup2;\t>Across\t>Peak at x, y, z");
    for (size_t i = 0; i < count && i < MOST_AREA_ROWS; i++) {
        fprintf(stream, "<tr class=\"%s\" data-faces=\"%s\">", class, areas[i]->face);
        kt_html_cell(stream, areas[i]->face);
        kt_html_number(stream, "%+.3f", areas[i]->peak);
        kt_html_number(stream, "%.1f", areas[i]->area);
        kt_html_number(stream, "%.1f", areas[i]->extent);
        write_place(stream, areas[i]->peak_place);
        fputs("</tr>\n", stream);
    }
    kt_html_table_end(stream);
    if (total > MOST_AREA_ROWS) {
        fprintf(stream, "<p>There are %zu more, with smaller peaks.</p>\n", total - MOST_AREA_ROWS);
    }
}

static void write_dimension(FILE *stream, const Katachi__V1__Dimension *d, const char *status) {
    const int decimals = kt_decimals_of(d);
    const char *unit = d->kind == KATACHI__V1__DIMENSION_KIND__DIMENSION_KIND_ANGLE ? "&deg;" : "";
    fprintf(stream, "<tr class=\"%s\" data-faces=\"%s %s\">", status, d->face, d->reference);
    kt_html_cell(stream, d->name);
    if (kt_dimension_is_size(d)) {
        kt_html_number(stream, "%.*f%s", decimals, d->nominal, unit);
    } else {
        kt_html_cell(stream, "");
    }
    kt_html_limits(stream, d);
    if (d->optional_measured_case) {
        kt_html_number(stream, "%.*f%s", decimals, d->measured, unit);
        kt_html_number(stream, "&plusmn;%.*f", decimals, fmax(d->uncertainty, pow(10, -decimals)));
    } else {
        fputs("<td></td><td></td>", stream);
    }
    fprintf(stream, "<td class=\"status\">%s</td></tr>\n", *d->remark ? d->remark : status);
}

static void write_dimensions(FILE *stream, const Katachi__V1__InspectResult *result,
                             Katachi__V1__DimensionStatus wanted, const char *title, const char *status) {
    bool begun = false;
    for (size_t i = 0; i < result->n_dimensions; i++) {
        if (result->dimensions[i]->status == wanted) {
            if (!begun) {
                kt_html_table(stream, title,
                              "Characteristic\t>Nominal\t>Limits\t>Measured\t>Noise (2&sigma;)\tResult");
            }
            begun = true;
            write_dimension(stream, result->dimensions[i], status);
        }
    }
    if (begun) {
        kt_html_table_end(stream);
    }
}

static void write_method(FILE *stream, const Katachi__V1__InspectResult *result) {
    const Katachi__V1__DeviationStatistics *all = result->deviation;
    fprintf(stream,
            "<h2>Method</h2><p>Lengths are millimetres, and places are in the nominal's coordinates. Aligned "
            "by %s.",
            result->aligned_by_datums ? "the datums" : "a best fit of the points in tolerance");
    for (size_t i = 0; i < result->n_datums; i++) {
        fprintf(stream, " Datum %c is %s.", (int)('A' + i), result->datums[i]);
    }
    fprintf(stream,
            " Beyond the limits but set aside: %u points as lone spikes, %u as the scanner's rounding within "
            "%.3g mm of a sharp edge and at most %.3g mm deep, and %u as fixture. Sizes are by least "
            "squares; form and orientation are minimum zones of the filtered surface. The uncertainty is "
            "from the scan's noise alone, without the scanner's calibration or the temperature.</p>\n",
            all->spike_points, all->rounded_edge_points, result->edge_band, result->edge_depth,
            all->fixture_points);
}

bool kt_report_scan(FILE *stream, const Katachi__V1__InspectResult *result, const kt_deviation *deviation,
                    const kt_colour_map *map, kt_error *error) {
    kt_arena arena = {0};
    Katachi__V1__InspectedFile *const *files = result->record->files;
    kt_html_begin(stream, result->verdict,
                  kt_arena_print(&arena, "%s against %s", files[0]->name, files[1]->name), result->summary);
    kt_arena_free(&arena);
    fputs("<main class=\"split\">", stream);
    if (!write_map(stream, result, map, error)) {
        return false;
    }
    fputs("<section>", stream);
    for (size_t i = 0; i < result->n_notes; i++) {
        fputs("<p><b>Note.</b> ", stream);
        kt_html_text(stream, result->notes[i]);
        fputs("</p>\n", stream);
    }
    write_features(stream, result);
    write_dimensions(stream, result, KATACHI__V1__DIMENSION_STATUS__DIMENSION_STATUS_FAIL,
                     "Failed characteristics", "fail");
    write_areas(stream, "Areas out of tolerance", "fail", result->areas, result->n_areas, result->area_count);
    write_areas(stream, "Set aside as fixture", "unmeasured", result->fixtures, result->n_fixtures,
                result->n_fixtures);
    write_dimensions(stream, result, KATACHI__V1__DIMENSION_STATUS__DIMENSION_STATUS_PASS,
                     "Passed characteristics", "pass");
    write_dimensions(stream, result, KATACHI__V1__DIMENSION_STATUS__DIMENSION_STATUS_UNMEASURED,
                     "Not measured", "unmeasured");
    write_method(stream, result);
    kt_html_record(stream, result->record);
    fputs("</section></main>\n", stream);
    if (!kt_report_model(stream, deviation, map, error)) {
        return false;
    }
    kt_html_scripts(stream);
    fputs("</body></html>\n", stream);
    return true;
}
