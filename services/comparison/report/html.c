#include "services/comparison/report/html.h"

#include <math.h>
#include <sodium.h>
#include <stdarg.h>
#include <string.h>

#include "common/formats/text.h"

enum {
    FEWEST_DECIMALS = 3,
    MOST_DECIMALS = 8
};

extern const char kt_three_js[], kt_layer_js[], kt_painter_js[], kt_viewer_js[], kt_report_js[],
    kt_report_css[];

void kt_html_text(FILE *stream, const char *text) {
    for (kt_bytes rest = {text, strlen(text)}; rest.size > 0;) {
        const size_t size = kt_character_size(rest);
        if (size == 0 || (unsigned char)*rest.data < ' ') {
            fputs("&#xfffd;", stream);
        } else if (strchr("<>&\"'", *rest.data)) {
            fprintf(stream, "&#%d;", *rest.data);
        } else {
            fwrite(rest.data, 1, size, stream);
        }
        rest = (kt_bytes){rest.data + (size ? size : 1), rest.size - (size ? size : 1)};
    }
}

void kt_html_base64(FILE *stream, const void *bytes, size_t size) {
    enum {
        BLOCK = 3000
    };
    char text[BLOCK / 3 * 4 + 1];
    for (size_t done = 0; done < size; done += BLOCK) {
        fputs(sodium_bin2base64(text, sizeof text, (const unsigned char *)bytes + done,
                                size - done < BLOCK ? size - done : BLOCK, sodium_base64_VARIANT_ORIGINAL),
              stream);
    }
}

const char *kt_verdict_word(Katachi__V1__Verdict verdict) {
    return verdict == KATACHI__V1__VERDICT__VERDICT_PASS         ? "pass"
           : verdict == KATACHI__V1__VERDICT__VERDICT_FAIL       ? "fail"
           : verdict == KATACHI__V1__VERDICT__VERDICT_INCOMPLETE ? "incomplete"
                                                                 : "error";
}

int kt_decimals_between(double lower, double upper) {
    return (int)fmax(FEWEST_DECIMALS, fmin(MOST_DECIMALS, ceil(2 - log10(upper - lower) - 1e-9)));
}

// The nominal stands in for a limit that is not set.
int kt_decimals_of(const Katachi__V1__Dimension *dimension) {
    const double lower = dimension->optional_lower_limit_case ? dimension->lower_limit : dimension->nominal;
    const double upper = dimension->optional_upper_limit_case ? dimension->upper_limit : dimension->nominal;
    return lower < upper ? kt_decimals_between(lower, upper) : FEWEST_DECIMALS;
}

void kt_html_limits(FILE *stream, const Katachi__V1__Dimension *dimension) {
    const int decimals = kt_decimals_of(dimension);
    if (!dimension->optional_lower_limit_case) {
        kt_html_number(stream, "&le; %.*f", decimals, dimension->upper_limit);
    } else if (!dimension->optional_upper_limit_case) {
        kt_html_number(stream, "&ge; %.*f", decimals, dimension->lower_limit);
    } else {
        kt_html_number(stream, "%.*f to %.*f", decimals, dimension->lower_limit, decimals,
                       dimension->upper_limit);
    }
}

void kt_html_begin(FILE *stream, Katachi__V1__Verdict verdict, const char *title, const char *summary) {
    fputs("<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width\">\n"
          "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; "
          "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n<title>",
          stream);
    kt_html_text(stream, title);
    fprintf(stream,
            "</title>\n<style>\n%s</style></head>\n<body><header class=\"%s\"><strong>%s</strong><div><h1>",
            kt_report_css, kt_verdict_word(verdict), kt_verdict_word(verdict));
    kt_html_text(stream, title);
    fputs("</h1><p>", stream);
    kt_html_text(stream, summary);
    fputs("</p></div></header>\n", stream);
}

void kt_html_table(FILE *stream, const char *title, const char *headings) {
    fprintf(stream, "<h2>%s</h2>\n<table><thead><tr>", title);
    for (const char *at = headings; *at; at += *at == '\t') {
        const bool numbers = *at == '>';
        const int size = (int)strcspn(at, "\t");
        fprintf(stream, "<th%s>%.*s</th>", numbers ? " class=\"number\"" : "", size - numbers, at + numbers);
        at += size;
    }
    fputs("</tr></thead><tbody>\n", stream);
}

void kt_html_table_end(FILE *stream) {
    fputs("</tbody></table>\n", stream);
}

void kt_html_cell(FILE *stream, const char *text) {
    fputs("<td>", stream);
    kt_html_text(stream, text);
    fputs("</td>", stream);
}

void kt_html_number(FILE *stream, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs("<td class=\"number\">", stream);
    vfprintf(stream, format, arguments);
    fputs("</td>", stream);
    va_end(arguments);
}

void kt_html_fact(FILE *stream, const char *term, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fprintf(stream, "<div><dt>%s</dt><dd>", term);
    vfprintf(stream, format, arguments);
    fputs("</dd></div>", stream);
    va_end(arguments);
}

static void write_options(FILE *stream, const Katachi__V1__InspectParameters *options) {
    if (options->tolerance > 0) {
        fprintf(stream, " --tolerance %.15g", options->tolerance);
    }
    if (*options->datums) {
        fputs(" --datums ", stream);
        kt_html_text(stream, options->datums);
    }
    if (options->optional_edge_band_case) {
        fprintf(stream, " --edge-band %.15g", options->edge_band);
    }
    if (options->fixture_height > 0) {
        fprintf(stream, " --fixture-height %.15g", options->fixture_height);
    }
    if (options->optional_min_coverage_case) {
        fprintf(stream, " --min-coverage %.15g", options->min_coverage);
    }
    fputs(options->complete ? " --complete" : "", stream);
}

void kt_html_record(FILE *stream, const Katachi__V1__InspectionRecord *record) {
    kt_html_table(stream, "Record", "Input\tFile\tUnits\tSHA-256");
    for (size_t i = 0; i < record->n_files; i++) {
        fputs("<tr>", stream);
        kt_html_cell(stream, record->files[i]->role);
        kt_html_cell(stream, record->files[i]->name);
        kt_html_cell(stream, record->files[i]->units);
        fputs("<td class=\"hash\">", stream);
        kt_html_text(stream, record->files[i]->sha256);
        fputs("</td></tr>\n", stream);
    }
    kt_html_table_end(stream);
    fputs("<p>Katachi ", stream);
    kt_html_text(stream, record->version);
    fputs(": <code>inspect", stream);
    write_options(stream, record->options);
    fputs("</code></p>\n<div class=\"signatures\"><span>Inspected by</span><span>Approved "
          "by</span><span>Date</span></div>\n",
          stream);
}

void kt_html_scripts(FILE *stream) {
    fprintf(stream,
            "<script>/* three.js, by its authors, under the MIT licence "
            "*/\n%s</script>\n<script>%s%s%s</script>\n<script>%s</script>\n",
            kt_three_js, kt_layer_js, kt_painter_js, kt_viewer_js, kt_report_js);
}
