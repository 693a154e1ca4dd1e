// One reader and one writer for each mesh format, private to this folder. A reader's error gives the place
// and the cause; a writer's failures show when its stream is committed.
#ifndef KATACHI_FORMATS_CODECS_H
#define KATACHI_FORMATS_CODECS_H

#include "common/formats/builder.h"
#include "common/formats/text.h"
#include "common/geometry/colour.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "binary files are read and written in place");

enum {
    KT_STL_RECORD_SIZE = 50
};

// Whether the size is that of a binary STL with the count in its header, or at most `slack` bytes more.
bool kt_stl_size_fits(kt_bytes content, size_t slack);
// Whether it decodes to text without control characters, judged by its first 64 kB.
bool kt_content_is_text(kt_bytes content);

bool kt_stl_read(kt_builder *builder, const kt_input *input, kt_error *error);
bool kt_ply_read(kt_builder *builder, const kt_input *input, kt_error *error);
bool kt_3mf_read(kt_builder *builder, const kt_input *input, kt_error *error);
bool kt_regions_read_mesh(kt_builder *builder, const kt_input *input, kt_error *error);
bool kt_obj_read(kt_builder *builder, kt_text *text, kt_error *error);
bool kt_off_read(kt_builder *builder, kt_text *text, kt_error *error);
bool kt_points_read(kt_builder *builder, kt_text *text, kt_error *error);

// Whether a row of three or more numbers comes within the first lines.
bool kt_points_recognise(kt_text text);
// Whether the word is "OFF" or one of its variants.
bool kt_off_recognise(kt_bytes word);

void kt_stl_write(FILE *stream, const kt_mesh *mesh);
void kt_ply_write(FILE *stream, const kt_mesh *mesh, kt_mesh_colours colours);
void kt_obj_write(FILE *stream, const kt_mesh *mesh);
void kt_off_write(FILE *stream, const kt_mesh *mesh);
void kt_points_write(FILE *stream, const kt_mesh *mesh, char separator);
bool kt_3mf_write(FILE *stream, const kt_mesh *mesh, kt_error *error);

// One line: `lead`, then the coordinates.
void kt_point_print(FILE *stream, const char *lead, kt_vec3 point, char separator);

#endif
