// 3MF: every build item, with its components, placed into one mesh; and one mesh as a package.
#include <string.h>
#include <zip.h>

#include "common/core/sort.h"
#include "common/formats/3mf_model.h"
#include "common/formats/codecs.h"

enum {
    MOST_COMPONENT_DEPTH = 64,
    // Of vertices, of triangles and of placements. A few lines of nested components can ask for any number.
    MOST_PLACED = 200000000,
    ALWAYS_PLACED = 10000000,
    MOST_COPIES = 1000, // beyond that, of all that the file spells out
    PACKING_LEVEL = 3   // nearly as small as the default, and several times quicker
};

typedef struct {
    double vertices, triangles, placements; // doubles cannot overflow
    int depth;                              // 0 until it is known
} expansion;

static int compare_objects(const void *first, const void *second) {
    const kt_3mf_object *a = first;
    const kt_3mf_object *b = second;
    return (a->key > b->key) - (a->key < b->key);
}

static const kt_3mf_object *object_of(const kt_3mf_model *model, const kt_3mf_use *use) {
    const kt_3mf_object wanted = {.key = use->object};
    return bsearch(&wanted, model->objects.items, model->objects.count, sizeof wanted, compare_objects);
}

// Adds what `use` expands to. `known` has an entry for each object.
static bool measure(expansion *total, expansion *known, const kt_3mf_model *model, const kt_3mf_use *use,
                    int depth, kt_error *error) {
    const kt_3mf_object *object = object_of(model, use);
    if (!object) {
        return KT_FAIL(error, KT_ERROR_INPUT, "object %u is used but not defined; export the file again",
                       kt_keyed_number(use->object));
    }
    expansion *own = &known[object - model->objects.items];
    if (depth + own->depth > MOST_COMPONENT_DEPTH) {
        return KT_FAIL(
            error, KT_ERROR_INPUT,
            "object %u: its components include each other, or nest over %d deep; export a plain mesh",
            kt_keyed_number(use->object), MOST_COMPONENT_DEPTH);
    }
    if (own->depth == 0) {
        expansion sum = {(double)object->vertices.count, (double)object->triangles.count, 1, 1};
        for (size_t c = 0; c < object->components.count; c++) {
            if (!measure(&sum, known, model, &model->components.items[object->components.first + c],
                         depth + 1, error)) {
                return false;
            }
        }
        *own = sum;
    }
    *total = (expansion){total->vertices + own->vertices, total->triangles + own->triangles,
                         total->placements + own->placements,
                         total->depth > own->depth ? total->depth : own->depth + 1};
    return true;
}

// The builder has room for all of it.
static bool place(kt_builder *builder, const kt_3mf_model *model, const kt_3mf_use *use,
                  const kt_transform *outer, kt_error *error) {
    const kt_3mf_object *object = object_of(model, use);
    if (object->support) {
        return true;
    }
    const kt_transform transform = kt_transform_then(&use->transform, outer);
    const bool mirrored = kt_transform_determinant(&transform) < 0;
    const uint32_t base = (uint32_t)builder->vertices.count;
    for (size_t v = 0; v < object->vertices.count; v++) {
        const kt_vec3 point =
            kt_transform_point(&transform, model->meshes.vertices.items[object->vertices.first + v]);
        if (!kt_point_check(point, error)) {
            kt_error_prefix(error, "object %u", kt_keyed_number(use->object));
            return false;
        }
        builder->vertices.items[builder->vertices.count++] = point;
    }
    for (size_t t = 0; t < object->triangles.count; t++) {
        const uint32_t *c = model->meshes.triangles.items[object->triangles.first + t].corners;
        builder->triangles.items[builder->triangles.count++] =
            (kt_triangle){{base + c[0], base + c[1 + mirrored], base + c[2 - mirrored]}};
    }
    for (size_t c = 0; c < object->components.count; c++) {
        if (!place(builder, model, &model->components.items[object->components.first + c], &transform,
                   error)) {
            return false;
        }
    }
    return true;
}

static bool build(kt_builder *builder, kt_3mf_model *model, kt_error *error) {
    if (model->items.count == 0 || model->objects.count == 0) {
        return KT_FAIL(error, KT_ERROR_INPUT, "the model's build holds no object; export it again");
    }
    qsort(model->objects.items, model->objects.count, sizeof *model->objects.items, compare_objects);
    expansion *known = KT_NEW(expansion, model->objects.count);
    expansion total = {0};
    bool done = known || KT_FAIL_MEMORY(error);
    for (size_t i = 0; done && i < model->items.count; i++) {
        done = measure(&total, known, model, &model->items.items[i], 0, error);
    }
    free(known);
    const size_t stored = model->meshes.triangles.count + model->components.count + model->items.count;
    const double most = fmin(ALWAYS_PLACED + MOST_COPIES * (double)stored, MOST_PLACED);
    if (done && fmax(total.vertices, fmax(total.triangles, total.placements)) > most) {
        return KT_FAIL(error, KT_ERROR_INPUT,
                       "its components expand to more than the limit of %.0f triangles; export fewer", most);
    }
    done = done && kt_builder_reserve(builder, (uint64_t)total.vertices, (uint64_t)total.triangles, error);
    const kt_transform identity = kt_transform_identity();
    for (size_t i = 0; done && i < model->items.count; i++) {
        done = place(builder, model, &model->items.items[i], &identity, error);
    }
    return done;
}

bool kt_3mf_read(kt_builder *builder, const kt_input *input, kt_error *error) {
    kt_3mf_model model;
    const bool done = kt_3mf_parse(&model, input->bytes, error) && build(builder, &model, error);
    kt_3mf_model_free(&model);
    builder->unit = 1;
    return done;
}

#define XML_START "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
#define PACKAGE_SCHEMAS "http://schemas.openxmlformats.org/package/2006/"

static void print_model(FILE *stream, const kt_mesh *mesh) {
    fputs(XML_START "<model unit=\"millimeter\" xmlns=\"" KT_3MF_CORE "\">\n"
                    "<resources><object id=\"1\" type=\"model\"><mesh><vertices>\n",
          stream);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        char xyz[3][KT_NUMBER_SIZE];
        const kt_vec3 p = mesh->vertices[v];
        fprintf(stream, "<vertex x=\"%s\" y=\"%s\" z=\"%s\"/>\n", kt_number_print(xyz[0], p.x),
                kt_number_print(xyz[1], p.y), kt_number_print(xyz[2], p.z));
    }
    fputs("</vertices><triangles>\n", stream);
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const uint32_t *c = mesh->triangles[t].corners;
        fprintf(stream, "<triangle v1=\"%u\" v2=\"%u\" v3=\"%u\"/>\n", c[0], c[1], c[2]);
    }
    fputs("</triangles></mesh></object></resources>\n<build><item objectid=\"1\"/></build>\n</model>\n",
          stream);
}

static bool add_entry(zip_t *archive, const char *name, const char *text) {
    static const time_t fixed_time = 946771200; // in 2000, so that equal meshes give equal files
    zip_source_t *source = zip_source_buffer(archive, text, strlen(text), 0);
    const zip_int64_t index = source ? zip_file_add(archive, name, source, 0) : -1;
    if (index < 0) {
        zip_source_free(source);
        return false;
    }
    return zip_set_file_compression(archive, (zip_uint64_t)index, ZIP_CM_DEFLATE, PACKING_LEVEL) == 0 &&
           zip_file_set_mtime(archive, (zip_uint64_t)index, fixed_time, 0) == 0;
}

static bool pack(zip_source_t *packed, const char *model) {
    static const char types[] =
        XML_START "<Types xmlns=\"" PACKAGE_SCHEMAS "content-types\">"
                  "<Default Extension=\"rels\" "
                  "ContentType=\"application/vnd.openxmlformats-package.relationships+xml\"/>"
                  "<Default Extension=\"model\" "
                  "ContentType=\"application/vnd.ms-package.3dmanufacturing-3dmodel+xml\"/>"
                  "</Types>\n";
    static const char relationships[] =
        XML_START "<Relationships xmlns=\"" PACKAGE_SCHEMAS "relationships\">"
                  "<Relationship Id=\"model\" Target=\"/3D/3dmodel.model\" Type=\"" KT_3MF_START_PART "\"/>"
                  "</Relationships>\n";
    zip_t *archive = zip_open_from_source(packed, ZIP_TRUNCATE, NULL);
    if (!archive) {
        return false;
    }
    zip_source_keep(packed);
    if (add_entry(archive, "[Content_Types].xml", types) &&
        add_entry(archive, "_rels/.rels", relationships) && add_entry(archive, "3D/3dmodel.model", model) &&
        zip_close(archive) == 0) {
        return true;
    }
    zip_discard(archive);
    return false;
}

bool kt_3mf_write(FILE *stream, const kt_mesh *mesh, kt_error *error) {
    char *model = NULL;
    size_t size = 0;
    FILE *memory = open_memstream(&model, &size);
    if (!memory) {
        return KT_FAIL_MEMORY(error);
    }
    print_model(memory, mesh);
    bool done = !ferror(memory);
    done = fclose(memory) == 0 && done;
    zip_source_t *packed = done ? zip_source_buffer_create(NULL, 0, 0, NULL) : NULL;
    done = packed && pack(packed, model) && zip_source_open(packed) == 0;
    if (done) {
        char block[BUFSIZ];
        for (zip_int64_t got; (got = zip_source_read(packed, block, sizeof block)) > 0;) {
            fwrite(block, 1, (size_t)got, stream);
        }
        zip_source_close(packed);
    }
    zip_source_free(packed);
    free(model);
    return done || KT_FAIL_MEMORY(error);
}
