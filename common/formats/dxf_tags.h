// A DXF file as its pairs of group code and value, whether it was text or binary.
#ifndef KATACHI_FORMATS_DXF_TAGS_H
#define KATACHI_FORMATS_DXF_TAGS_H

#include "common/core/memory.h"
#include "common/formats/text.h"
#include "common/geometry/vec3.h"

typedef struct {
    kt_bytes text; // no data, for a number of a binary file
    double number;
    int code;
    uint32_t place; // line, or byte
} kt_dxf_tag;

typedef struct {
    KT_LIST(kt_dxf_tag) list; // of the sections that hold lines and their styles
    kt_text text;
    bool binary;
    // Numbers are parsed when asked for, so that a fault in what is never used refuses nothing.
    const kt_dxf_tag *not_a_number;
    uint64_t effort; // tags passed and characters read in lookups, which each copy of a block repeats
} kt_dxf_tags;

// `content` must outlive the tags. Close them whether or not this succeeds.
bool kt_dxf_tags_open(kt_dxf_tags *tags, kt_bytes content, kt_error *error);
void kt_dxf_tags_close(kt_dxf_tags *tags);

// Puts a tag's place before the message.
void kt_dxf_locate(bool binary, uint32_t place, kt_error *error);

#define KT_DXF_FAIL(tags, tag, error, ...)                                                                   \
    (kt_error_set((error), KT_ERROR_INPUT, __VA_ARGS__),                                                     \
     kt_dxf_locate((tags)->binary, (tag)->place, (error)), false)

// An entity or table entry: a tag of code 0, and those up to the next.
typedef struct {
    kt_dxf_tags *tags;
    const kt_dxf_tag *first, *end;
} kt_dxf_record;

// At the end of the file a record has no tags.
kt_dxf_record kt_dxf_record_at(kt_dxf_tags *tags, const kt_dxf_tag *first);
kt_dxf_record kt_dxf_next(kt_dxf_record record);

static inline bool kt_dxf_is(kt_dxf_record record, const char *lower_case_kind) {
    return record.first < record.end && kt_word_is(record.first->text, lower_case_kind);
}

// What is not a finite number gives 0, and is noted in the tags.
double kt_dxf_value(kt_dxf_tags *tags, const kt_dxf_tag *tag);

// Of the first tag with this code.
double kt_dxf_number(kt_dxf_record record, int code, double otherwise);
int kt_dxf_integer(kt_dxf_record record, int code, int otherwise);
kt_bytes kt_dxf_text(kt_dxf_record record, int code);
kt_vec3 kt_dxf_point(kt_dxf_record record, int code, kt_vec3 otherwise);

#endif
