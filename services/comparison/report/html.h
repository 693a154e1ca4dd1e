// The parts that every report page has. Whatever a user named goes through kt_html_text.
#ifndef KATACHI_REPORT_HTML_H
#define KATACHI_REPORT_HTML_H

#include "common/core/file.h"
#include "common/messaging/task_inspection.h"

// As text, also inside a quoted attribute. Bytes that are not UTF-8 become U+FFFD.
void kt_html_text(FILE *stream, const char *text);

void kt_html_base64(FILE *stream, const void *bytes, size_t size);

// From the doctype to the end of the banner with the verdict.
void kt_html_begin(FILE *stream, Katachi__V1__Verdict verdict, const char *title, const char *summary);

// Opens a table. `headings` has tabs between them; one that begins with '>' is over numbers.
void kt_html_table(FILE *stream, const char *title, const char *headings);
void kt_html_table_end(FILE *stream);
void kt_html_cell(FILE *stream, const char *text);
void kt_html_number(FILE *stream, const char *format, ...) __attribute__((format(printf, 2, 3)));

// One term of a <dl class="facts">.
void kt_html_fact(FILE *stream, const char *term, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// The files with their hashes, the options, the version, and lines to sign on.
void kt_html_record(FILE *stream, const Katachi__V1__InspectionRecord *record);

// three.js, the viewer and the report's own script.
void kt_html_scripts(FILE *stream);

// "pass", "fail", "incomplete" or "error".
const char *kt_verdict_word(Katachi__V1__Verdict verdict);

// Decimals that show a hundredth of the width between two limits, and at least micrometres.
int kt_decimals_between(double lower, double upper);
int kt_decimals_of(const Katachi__V1__Dimension *dimension);

// One cell.
void kt_html_limits(FILE *stream, const Katachi__V1__Dimension *dimension);

#endif
