#include "common/formats/dxf_tags.h"

#include <string.h>

enum {
    MOST_TAGS = 30000000,
    NUMBER_EFFORT = 16, // parsing one takes as long as passing so many tags
    LAST_CODE = 1071,
    COMMENT_CODE = 999
};

// Nothing real is this large, and the squares of such numbers stay finite.
#define LARGEST_NUMBER 1e100

static const char binary_signature[] = "AutoCAD Binary DXF\r\n\x1a";

typedef struct {
    const char *start, *at, *end;
    char line_end;
    uint32_t line;
    bool short_codes; // binary R12
} cursor;

void kt_dxf_locate(bool binary, uint32_t place, kt_error *error) {
    kt_error_prefix(error, "%s %u", binary ? "byte" : "line", place);
}

static kt_bytes take_line(cursor *in) {
    const char *stop = memchr(in->at, in->line_end, (size_t)(in->end - in->at));
    kt_bytes line = {in->at, (size_t)((stop ? stop : in->end) - in->at)};
    in->at = stop ? stop + 1 : in->end;
    in->line++;
    while (line.size && (line.data[line.size - 1] == '\r' || line.data[line.size - 1] == '\x1a')) {
        line.size--;
    }
    return kt_word_trim(line);
}

// False if the group code is not one.
static bool take_text_tag(kt_dxf_tag *tag, cursor *in) {
    do {
        tag->text = take_line(in);
    } while (!tag->text.size && in->at < in->end);
    tag->place = in->line;
    int64_t code = COMMENT_CODE;
    if (tag->text.size && (!kt_word_to_integer(&code, tag->text) || llabs(code) > LAST_CODE)) {
        return false;
    }
    *tag = (kt_dxf_tag){.text = take_line(in), .code = (int)code};
    tag->place = in->line;
    return true;
}

// Little-endian. What lies past the end of the file reads as zero.
static uint64_t take_bits(cursor *in, int size) {
    uint64_t bits = 0;
    for (int i = 0; i < size && in->at < in->end; i++) {
        bits |= (uint64_t)(unsigned char)*in->at++ << (8 * i);
    }
    return bits;
}

typedef enum {
    STRING,
    REAL,
    CHUNK,
    INTEGER_8,
    INTEGER_16,
    INTEGER_32,
    INTEGER_64
} binary_type;

static binary_type type_of(int code) {
    static const struct {
        int first, last;
        binary_type type;
    } ranges[] = {
        {10, 59, REAL},         {60, 79, INTEGER_16},     {90, 99, INTEGER_32},    {110, 149, REAL},
        {160, 169, INTEGER_64}, {170, 179, INTEGER_16},   {210, 239, REAL},        {270, 289, INTEGER_16},
        {290, 299, INTEGER_8},  {310, 319, CHUNK},        {370, 389, INTEGER_16},  {400, 409, INTEGER_16},
        {420, 429, INTEGER_32}, {440, 459, INTEGER_32},   {460, 469, REAL},        {1004, 1004, CHUNK},
        {1010, 1059, REAL},     {1060, 1070, INTEGER_16}, {1071, 1071, INTEGER_32}};
    for (size_t i = 0; i < KT_COUNT_OF(ranges); i++) {
        if (code >= ranges[i].first && code <= ranges[i].last) {
            return ranges[i].type;
        }
    }
    return STRING;
}

static bool take_binary_tag(kt_dxf_tag *tag, cursor *in) {
    *tag = (kt_dxf_tag){.place = (uint32_t)(in->at - in->start)};
    tag->code = (int)take_bits(in, in->short_codes ? 1 : 2);
    if (in->short_codes && tag->code == UINT8_MAX) {
        tag->code = (int)take_bits(in, 2);
    }
    switch (type_of(tag->code)) {
    case STRING:
        tag->text = (kt_bytes){in->at, strnlen(in->at, (size_t)(in->end - in->at))};
        in->at += tag->text.size;
        take_bits(in, 1);
        break;
    case REAL: {
        const uint64_t bits = take_bits(in, 8);
        memcpy(&tag->number, &bits, sizeof bits);
        break;
    }
    case CHUNK:
        for (uint64_t left = take_bits(in, 1); left > 0; left--) {
            take_bits(in, 1);
        }
        break;
    case INTEGER_8:
        tag->number = (double)take_bits(in, 1);
        break;
    case INTEGER_16:
        tag->number = (int16_t)take_bits(in, 2);
        break;
    case INTEGER_32:
        tag->number = (int32_t)take_bits(in, 4);
        break;
    case INTEGER_64:
        tag->number = (double)(int64_t)take_bits(in, 8);
        break;
    }
    return tag->code <= LAST_CODE;
}

static bool is_wanted_section(kt_bytes name) {
    return kt_word_is(name, "header") || kt_word_is(name, "tables") || kt_word_is(name, "blocks") ||
           kt_word_is(name, "entities");
}

static bool take_tags(kt_dxf_tags *tags, cursor in, kt_error *error) {
    bool in_section = false;
    bool unnamed = false;
    bool wanted = true;
    bool has_entities = false;
    kt_dxf_tag tag = {0};
    while (in.at < in.end) {
        if (!(tags->binary ? take_binary_tag(&tag, &in) : take_text_tag(&tag, &in))) {
            // Some programs garble the objects that follow the entities, and nothing there is needed.
            return (has_entities && !wanted) ||
                   KT_DXF_FAIL(tags, &tag, error, "expected a DXF group code; export the drawing again");
        }
        if (tag.code == 0 && kt_word_is(tag.text, "eof")) {
            in_section = false;
            break;
        }
        if (tag.code == 0 && (kt_word_is(tag.text, "section") || kt_word_is(tag.text, "endsec"))) {
            unnamed = in_section = kt_word_is(tag.text, "section");
            wanted = true;
        } else if (unnamed && tag.code == 2) {
            unnamed = false;
            wanted = is_wanted_section(tag.text);
            has_entities = has_entities || kt_word_is(tag.text, "entities");
        }
        if (tags->list.count == MOST_TAGS) {
            return KT_DXF_FAIL(tags, &tag, error, "more than %d values; export the part's views alone",
                               MOST_TAGS);
        }
        if (wanted && tag.code != COMMENT_CODE && !KT_PUSH(&tags->list, tag)) {
            return KT_FAIL_MEMORY(error);
        }
    }
    if ((in_section && wanted) || !has_entities) {
        return KT_DXF_FAIL(tags, &tag, error,
                           "the file ends before its entities do; copy or export the drawing again");
    }
    return true;
}

bool kt_dxf_tags_open(kt_dxf_tags *tags, kt_bytes content, kt_error *error) {
    *tags = (kt_dxf_tags){0};
    const size_t lead = sizeof binary_signature;
    tags->binary = content.size > lead + 1 && memcmp(content.data, binary_signature, lead) == 0;
    if (tags->binary) {
        return take_tags(tags,
                         (cursor){.start = content.data,
                                  .at = content.data + lead,
                                  .end = content.data + content.size,
                                  .short_codes = content.data[lead + 1] != 0},
                         error);
    }
    if (!kt_text_open(&tags->text, content, error)) {
        return false;
    }
    cursor in = {.start = tags->text.at, .at = tags->text.at, .end = tags->text.end};
    in.line_end = in.at < in.end && memchr(in.at, '\n', (size_t)(in.end - in.at)) ? '\n' : '\r';
    return take_tags(tags, in, error);
}

void kt_dxf_tags_close(kt_dxf_tags *tags) {
    KT_LIST_FREE(&tags->list);
    kt_text_close(&tags->text);
}

kt_dxf_record kt_dxf_record_at(kt_dxf_tags *tags, const kt_dxf_tag *first) {
    const kt_dxf_tag *last = tags->list.items + tags->list.count;
    const kt_dxf_tag *end = first < last ? first + 1 : last;
    while (end < last && end->code != 0) {
        end++;
    }
    return (kt_dxf_record){tags, first, end};
}

kt_dxf_record kt_dxf_next(kt_dxf_record record) {
    return kt_dxf_record_at(record.tags, record.end);
}

double kt_dxf_value(kt_dxf_tags *tags, const kt_dxf_tag *tag) {
    double number = tag->number;
    tags->effort += NUMBER_EFFORT + tag->text.size;
    if ((!tag->text.data || kt_word_to_number(&number, tag->text)) && fabs(number) < LARGEST_NUMBER) {
        return number;
    }
    tags->not_a_number = tags->not_a_number ? tags->not_a_number : tag;
    return 0;
}

static const kt_dxf_tag *find(kt_dxf_record record, int code) {
    const kt_dxf_tag *tag = record.first;
    while (tag < record.end && tag->code != code) {
        tag++;
    }
    record.tags->effort += (size_t)(tag - record.first) + (tag < record.end ? tag->text.size : 0);
    return tag < record.end ? tag : NULL;
}

double kt_dxf_number(kt_dxf_record record, int code, double otherwise) {
    const kt_dxf_tag *tag = find(record, code);
    return tag ? kt_dxf_value(record.tags, tag) : otherwise;
}

int kt_dxf_integer(kt_dxf_record record, int code, int otherwise) {
    return (int)fmax(INT32_MIN, fmin(kt_dxf_number(record, code, otherwise), INT32_MAX));
}

kt_bytes kt_dxf_text(kt_dxf_record record, int code) {
    const kt_dxf_tag *tag = find(record, code);
    return tag && tag->text.data ? tag->text : (kt_bytes){"", 0};
}

kt_vec3 kt_dxf_point(kt_dxf_record record, int code, kt_vec3 otherwise) {
    return (kt_vec3){kt_dxf_number(record, code, otherwise.x), kt_dxf_number(record, code + 10, otherwise.y),
                     kt_dxf_number(record, code + 20, otherwise.z)};
}
