// An inspection's result as files for people. Write errors show when the stream is committed.
#ifndef KATACHI_REPORT_REPORT_H
#define KATACHI_REPORT_REPORT_H

#include <stdio.h>

#include "katachi/v1/inspection.pb-c.h"
#include "services/comparison/inspection/colour_map.h"

// One HTML page that needs nothing beside it.
bool kt_report_scan(FILE *stream, const Katachi__V1__InspectResult *result, const kt_deviation *deviation,
                    const kt_colour_map *map, kt_error *error);
void kt_report_batch(FILE *stream, const Katachi__V1__BatchResult *batch);

// CSV: a row for the surface, and one for each characteristic, area, and missing or extra feature.
void kt_table_of_scan(FILE *stream, const Katachi__V1__InspectResult *result);
// CSV: a row for each characteristic, with a column for each scan.
void kt_table_of_batch(FILE *stream, const Katachi__V1__BatchResult *batch);

// The colour map as a PNG file of four views.
bool kt_report_picture(FILE *stream, const kt_colour_map *map, kt_error *error);

// The colour map as a display file, for the web console. `limits` are those of its scale.
bool kt_report_display(const char *path, const kt_deviation *deviation, const kt_colour_map *map,
                       kt_limits limits, kt_error *error);

// Private to this folder: the colour map as the data of report.js.
bool kt_report_model(FILE *stream, const kt_deviation *deviation, const kt_colour_map *map, kt_error *error);

#endif
