// A 3MF package. Mutations seldom survive a checksum, so input that is not an archive is packed as the XML
// of one: the model, another part and the relationships, with dividers between.
#include <zip.h>

#include "common/core/memory.h"
#include "tests/fuzz/harness/mesh_checks.h"

static kt_bytes pack(kt_bytes parts) {
    static const char *const names[] = {"3D/3dmodel.model", "3D/other.model", "_rels/.rels"};
    zip_source_t *packed = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_t *archive = zip_open_from_source(packed, ZIP_TRUNCATE, NULL);
    zip_source_keep(packed);
    for (size_t i = 0; i < KT_COUNT_OF(names) && parts.size > 0; i++) {
        const kt_bytes part = kt_fuzz_next_piece(&parts);
        zip_file_add(archive, names[i], zip_source_buffer(archive, part.data, part.size, 0), 0);
        zip_set_file_compression(archive, i, ZIP_CM_STORE, 0);
    }
    zip_stat_t status;
    KT_REQUIRE(zip_close(archive) == 0 && zip_source_stat(packed, &status) == 0);
    char *bytes = KT_NEW(char, status.size);
    KT_REQUIRE(bytes && zip_source_open(packed) == 0 && zip_source_read(packed, bytes, status.size) > 0);
    zip_source_close(packed);
    zip_source_free(packed);
    return (kt_bytes){bytes, status.size};
}

bool kt_fuzz_read(kt_bytes input, kt_error *error) {
    if (input.size == 0 || kt_fuzz_begins(input, "PK")) {
        return read_and_repair(input, "a.3mf", error);
    }
    const kt_bytes archive = pack(input);
    const bool accepted = read_and_repair(archive, "a.3mf", error);
    free((char *)archive.data);
    return accepted;
}
