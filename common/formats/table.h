// Rows of a delimited table, as spreadsheets and measuring programs save them.
#ifndef KATACHI_FORMATS_TABLE_H
#define KATACHI_FORMATS_TABLE_H

#include "common/formats/text.h"

enum {
    KT_MOST_FIELDS = 64 // later ones are ignored
};

// Trimmed, and without their quotes; a doubled quote inside stays doubled. Empty fields at the end of the
// row are not counted.
typedef struct {
    kt_bytes fields[KT_MOST_FIELDS];
    size_t count;
} kt_row;

// Reads up to the end of the row, which a quoted field may carry over several lines, and stops before the
// line ending. A separator of ' ' stands for any run of blanks.
void kt_row_read(kt_row *row, kt_text *text, char separator);

// A field as a string: quotes undoubled, without the apostrophe that kt_field_write may add, and cut to fit.
// False if it was not UTF-8; its other bytes are then replaced by '?'.
bool kt_field_text(char *text, size_t size, kt_bytes field);

// A file that begins with this is opened as UTF-8 by spreadsheets.
#define KT_CSV_MARK "\xef\xbb\xbf"

// Text as one field between commas. What a spreadsheet would take for a formula gets an apostrophe before it.
void kt_field_write(FILE *stream, const char *text);

#endif
