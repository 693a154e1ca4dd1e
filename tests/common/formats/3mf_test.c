#include <criterion/criterion.h>
#include <string.h>
#include <zip.h>

#include "common/core/memory.h"
#include "common/formats/3mf_model.h"
#include "common/formats/mesh_read.h"
#include "common/geometry/measures.h"
#include "tests/support/require.h"
#include "tests/support/scratch.h"

TestSuite(package, .timeout = 60);

#define MODEL(unit)                                                                                          \
    "<model unit='" unit "' xmlns='" KT_3MF_CORE                                                             \
    "' xmlns:p='http://schemas.microsoft.com/3dmanufacturing/production/2015/06'><resources>"
#define TETRAHEDRON                                                                                          \
    "<object id='1'><mesh><vertices><vertex x='0' y='0' z='0'/><vertex x='1' y='0' z='0'/><vertex x='0' "    \
    "y='1' z='0'/><vertex x='0' y='0' z='6'/></vertices>"                                                    \
    "<triangles><triangle v1='0' v2='2' v3='1'/><triangle v1='0' v2='1' v3='3'/><triangle v1='1' v2='2' "    \
    "v3='3'/><triangle v1='2' v2='0' v3='3'/></triangles></mesh></object>"
#define BUILD(id) "</resources><build><item objectid='" id "'/></build></model>"

static bool read_package(kt_mesh *mesh, const char *model, kt_error *error) {
    const char *const entries[][2] = {
        {"3D/3dmodel.model", model},
        {"3D/other.model", MODEL("centimeter") TETRAHEDRON "</resources></model>"}};
    const char *path = kt_scratch_path("part.3mf");
    zip_t *archive = zip_open(path, ZIP_CREATE | ZIP_TRUNCATE, NULL);
    for (size_t i = 0; i < KT_COUNT_OF(entries); i++) {
        zip_file_add(archive, entries[i][0],
                     zip_source_buffer(archive, entries[i][1], strlen(entries[i][1]), 0), 0);
        zip_set_file_compression(archive, i, ZIP_CM_DEFLATE, 4);
    }
    KT_REQUIRE(zip_close(archive) == 0);
    return kt_mesh_read(mesh, NULL, (kt_mesh_source){path, .unit = 1000}, error);
}

Test(package, components_are_placed_in_their_own_units_and_mirrors_face_outwards) {
    kt_mesh mesh;
    kt_error error;
    static const char model[] = MODEL("centimeter") TETRAHEDRON
        "<object id='2'><components><component objectid='1' transform='-2 0 0 0 1 0 0 0 1 -1 0 "
        "0'/><component objectid='1' p:path='/3D/other.model'/></components></object>"
        "</resources><build><item objectid='2' transform='0 1 0 -1 0 0 0 0 1 0 0 5'/></build></model>";
    cr_assert(read_package(&mesh, model, &error));
    const kt_measures measures = kt_mesh_measure(&mesh);
    cr_assert_float_eq(measures.volume, 3000, 1e-9);
    cr_assert(kt_distance(measures.bounds.low, (kt_vec3){-10, -30, 50}) < 1e-12);
    kt_mesh_free(&mesh);
}

static void expect_refusal(const char *model, const char *cause) {
    kt_mesh mesh;
    kt_error error = {0};
    cr_assert(!read_package(&mesh, model, &error));
    cr_assert(error.code == KT_ERROR_INPUT && strstr(error.message, cause), "%s", error.message);
}

Test(package, faults_are_named) {
    expect_refusal(MODEL("meter") TETRAHEDRON BUILD("7"), "object 7 is used but not defined");
    expect_refusal(MODEL("furlong") TETRAHEDRON BUILD("1"), "3dmodel.model: line 1: 'furlong' is not a unit");
    expect_refusal(MODEL("meter") "\n<object id='1'></mesh>", "line 2: the XML is damaged");
    expect_refusal("<!DOCTYPE m [<!ENTITY a 'b'>]>" MODEL("meter") TETRAHEDRON BUILD("1"), "no DOCTYPE");
    expect_refusal(
        MODEL("meter") "<object id='1'><components><component objectid='1'/></components></object>" BUILD(
            "1"),
        "include each other");
}

Test(package, a_small_file_cannot_ask_for_gigabytes) {
    static char model[10000] = MODEL("meter") TETRAHEDRON;
    size_t size = strlen(model);
    for (int id = 2; id <= 40; id++) {
        size += (size_t)snprintf(model + size, sizeof model - size,
                                 "<object id='%d'><components><component objectid='%d'/><component "
                                 "objectid='%d'/></components></object>",
                                 id, id - 1, id - 1);
    }
    snprintf(model + size, sizeof model - size, BUILD("40"));
    expect_refusal(model, "expand to more than the limit");

    const size_t bomb_size = 80 << 20;
    char *blanks = KT_NEW(char, bomb_size + 1);
    KT_REQUIRE(blanks);
    memset(blanks, ' ', bomb_size);
    expect_refusal(blanks, "over the limit of 100 times");
    blanks[20 << 20] = 0;
    expect_refusal(blanks, "a tag or comment is over the limit");
    free(blanks);
}
