// What a DXF file's entities refer to: its header, line types, layers and blocks.
#ifndef KATACHI_FORMATS_DXF_TABLES_H
#define KATACHI_FORMATS_DXF_TABLES_H

#include "common/formats/dxf.h"
#include "common/formats/dxf_tags.h"

typedef struct {
    kt_bytes name;
    kt_dxf_record record;
    uint32_t decoded; // for the reader: 1 + the index of its name in UTF-8, once that is made
} kt_dxf_entry;

typedef KT_LIST(kt_dxf_entry) kt_dxf_table;

typedef struct {
    kt_dxf_table line_types, layers, blocks; // sorted by name; every layer and block that is used is there
    kt_dxf_record entities;                  // the head of that section
    kt_bytes code_page;
    double unit, dimension_factor;
} kt_dxf_tables;

// Free them whether or not this succeeds.
bool kt_dxf_tables_read(kt_dxf_tables *tables, kt_dxf_tags *tags, kt_error *error);
void kt_dxf_tables_free(kt_dxf_tables *tables);

// In any letter case; NULL if there is none.
kt_dxf_entry *kt_dxf_lookup(const kt_dxf_table *table, kt_bytes name);

// By its name where that is a usual one, else by its dashes.
kt_line_pattern kt_dxf_pattern(const kt_dxf_tables *tables, kt_bytes line_type);

// A name as UTF-8, to be freed; NULL if memory runs out. What cannot be decoded becomes '?'.
char *kt_dxf_decode(const kt_dxf_tables *tables, kt_bytes name);

#endif
