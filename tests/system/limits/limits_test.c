// Under a limit of 4 GB of address space, which the sanitizers cannot run in. The limit on CPU time stands
// for "quickly": a process that passes it is ended by a signal, and the message is then not the one expected.
#include <zlib.h>

#include "tests/system/harness/shell.h"

#define LIMITED "ulimit -v 4000000 -t 15 && katachi "

enum {
    DEEP = 200000,
    MEGABYTE = 1 << 20
};

TestSuite(limits, .init = use_real_workers, .fini = end_processes, .timeout = 400);

static void assert_stops(const char *command, const char *file, const char *cause) {
    const outcome result = run(LIMITED "%s %s", command, file);
    assert_refused(result, cause);
    ASSERT_HAS(result.err, text("katachi: %s: ", file));
}

static void write_nested(const char *name, const char *start, const char *open, const char *close,
                         const char *end) {
    FILE *file = fopen(name, "we");
    fputs(start, file);
    for (int i = 0; i < 2 * DEEP; i++) {
        fputs(i < DEEP ? open : close, file);
    }
    fputs(end, file);
    fclose(file);
}

Test(limits, a_header_that_claims_two_billion_takes_no_memory) {
    must("printf 'ply\\nformat binary_little_endian 1.0\\nelement vertex 2000000000\\nproperty float x\\n"
         "property float y\\nproperty float z\\nend_header\\n' > a.ply");
    must("printf 'OFF\\n2000000000 1 0\\n0 0 0\\n' > a.off && printf '2000000000\\n1 2 3\\n' > a.pts");
    must("{ printf '%%80s\\0\\x94\\x35\\x77' && head -c 100 /dev/zero; } > a.stl");
    must("{ printf '\\x89KTREG\\r\\n\\1\\0\\0\\0\\0\\x94\\x35\\x77' && head -c 100 /dev/zero; } > a.ktr");
    assert_stops("info", "a.ply", "the header counts 2000000000");
    assert_stops("segment", "a.off", "2000000000 vertices");
    assert_stops("info", "a.pts", "it counts 2000000000 points");
    assert_stops("solid -o a.step", "a.stl", "the header counts 2000000000 triangles");
    assert_stops("info", "a.ktr", "byte 12");
}

Test(limits, deep_nesting_overflows_no_stack) {
    static const char *const models[][4] = {{"", "{", "}", ""},
                                            {"a = ", "[", "]", ";"},
                                            {"cube(1", "+(1", ")", ");"},
                                            {"cube(", "-", "", "1);"},
                                            {"", "scale(1) ", "", "cube(1);"}};
    for (size_t i = 0; i < KT_COUNT_OF(models); i++) {
        write_nested("a.scad", models[i][0], models[i][1], models[i][2], models[i][3]);
        assert_stops("field", "a.scad", "the limit of 1000 deep");
    }
    write_nested("a.json", "", "{\"steps\":[", "]}", "");
    assert_stops("run", "a.json", "the limit is 2,048 levels");
    write_nested("b.json", "{\"operation\": \"info\", \"inputs\": {\"file\": \"", "{name}", "", "\"}}");
    assert_refused(run(LIMITED "run b.json a.json"), "a file's name is over the limit");
    write_nested("a.step", "ISO-10303-21;\nHEADER;\nENDSEC;\nDATA;\n#1=A", "(", ")",
                 ";\nEND-ISO-10303-21;\n");
    assert_stops("info", "a.step", "line 5: lists nest more than the limit");
}

Test(limits, a_short_model_cannot_ask_for_endless_work) {
    must("echo 'for (i = [1 : 1e4], j = [1 : 1e4]) {}' > loop.scad");
    must("echo 'for (i = [1 : 1e4]) sphere(i, $fn = 1000);' > facets.scad");
    assert_stops("field", "loop.scad", "the limit of 20000000 steps");
    assert_stops("field", "facets.scad", "the limit of 1024 MB");
}

static void put_number(FILE *file, uint64_t number, size_t size) {
    fwrite(&number, size, 1, file);
}

// A ZIP archive whose model is `content` so many times. Each copy is packed apart from the others, so the
// packing is done once.
static void write_package(const char *name, const char *content, uint32_t copies, uint32_t stated_size) {
    static const char part[] = "3D/3dmodel.model";
    static unsigned char packed[MEGABYTE];
    const uInt size = (uInt)strlen(content);
    z_stream stream = {
        .next_in = (Bytef *)content, .avail_in = size, .next_out = packed, .avail_out = sizeof packed};
    deflateInit2(&stream, Z_BEST_COMPRESSION, Z_DEFLATED, -MAX_WBITS, MAX_MEM_LEVEL, Z_DEFAULT_STRATEGY);
    deflate(&stream, Z_FULL_FLUSH);
    deflateEnd(&stream);
    FILE *file = fopen(name, "we");
    long directory = 0;
    for (int central = 0; central < 2; central++) {
        directory = ftell(file);
        fwrite(central ? "PK\1\2\24\0\24\0\0\0\10\0" : "PK\3\4\24\0\0\0\10\0", central ? 12 : 10, 1, file);
        put_number(file, 0, 4); // the date
        put_number(file, crc32(0, (const Bytef *)content, size), 4);
        put_number(file, stream.total_out * copies + 2, 4);
        put_number(file, stated_size, 4);
        put_number(file, strlen(part), 4);
        fwrite((const char[14]){0}, central ? 14 : 0, 1, file);
        fputs(part, file);
        for (uint32_t i = 0; !central && i < copies; i++) {
            fwrite(packed, stream.total_out, 1, file);
        }
        fwrite("\3", central ? 0 : 2, 1, file); // an empty last block
    }
    const long end = ftell(file);
    fwrite("PK\5\6\0\0\0\0\1\0\1\0", 12, 1, file);
    put_number(file, (uint64_t)(end - directory), 4);
    put_number(file, (uint64_t)directory, 6);
    fclose(file);
}

Test(limits, a_3mf_that_unpacks_to_gigabytes_is_not_unpacked) {
    static char blanks[MEGABYTE + 1];
    memset(blanks, ' ', MEGABYTE);
    write_package("huge.3mf", blanks, 4000, 4000U * MEGABYTE);
    write_package("understated.3mf", blanks, 4000, MEGABYTE);
    assert_stops("info", "huge.3mf", "it unpacks to 4194304000 bytes");
    assert_stops("info", "understated.3mf", "longer than its stated size");
}

static void write_doublings(const char *name, int count) {
    const char *model = "<model><resources><object id='0'><mesh><vertices><vertex x='0' y='0' z='0'/>"
                        "<vertex x='1' y='0' z='0'/><vertex x='0' y='1' z='0'/></vertices><triangles>"
                        "<triangle v1='0' v2='1' v3='2'/></triangles></mesh></object>";
    for (int id = 1; id <= count; id++) {
        const char *component = text("<component objectid='%d'/>", id - 1);
        model =
            text("%s<object id='%d'><components>%s%s</components></object>", model, id, component, component);
    }
    model = text("%s</resources><build><item objectid='%d'/></build></model>", model, count);
    write_package(name, model, 1, (uint32_t)strlen(model));
}

Test(limits, components_of_a_3mf_multiply_only_so_far) {
    write_doublings("few.3mf", 10);
    write_doublings("millions.3mf", 25);
    write_doublings("trillions.3mf", 42);
    cr_assert_str_eq(at(must(LIMITED "info few.3mf --json"), "triangle_count"), "1024");
    assert_stops("info", "millions.3mf", "its components expand to more than the limit");
    assert_stops("info", "trillions.3mf", "its components expand to more than the limit");
}

// `blocks` is a line of shell that prints tags, with spaces between. Block 0 is placed 30,000 times each way.
static void assert_drawing_stops(const char *blocks, const char *cause) {
    must("{ echo 0 SECTION 2 BLOCKS; %s; echo 0 ENDSEC 0 SECTION 2 ENTITIES 0 INSERT 2 b0 70 30000 71 30000 "
         "0 ENDSEC 0 EOF; } | tr ' ' '\\n' > a.dxf",
         blocks);
    assert_stops("drawing -o a.step", "a.dxf", cause);
}

Test(limits, blocks_of_a_dxf_neither_include_each_other_nor_multiply) {
    assert_drawing_stops("echo 0 BLOCK 2 b0 0 INSERT 2 b1 0 ENDBLK 0 BLOCK 2 b1 0 INSERT 2 b0 0 ENDBLK",
                         "includes itself");
    assert_drawing_stops(
        "for i in {0..50}; do echo 0 BLOCK 2 b$i 0 INSERT 2 b$((i + 1)) 0 INSERT 2 b$((i + 1)) "
        "0 ENDBLK; done",
        "more than 2000000 entities");
    assert_drawing_stops("echo 0 BLOCK 2 b0 0 TEXT; yes 1000 x | head -20000; echo 0 ENDBLK",
                         "repeat more values than the limit");
    assert_drawing_stops("echo 0 BLOCK 2 b0 0 LWPOLYLINE; yes 10 0 20 0 | head -2000; echo 0 ENDBLK",
                         "more than 2000000 lines");
}

// With the threads and heaps that a server of 96 cores gets, since each takes address space.
Test(limits, every_command_works_on_ordinary_files) {
    static const char *const commands[] = {
        "info scan.stl",
        "segment scan.stl",
        "solid scan.stl -o solid.step",
        "convert solid.step -o parts/solid.3mf",
        "plan solid.step -o plan.csv",
        "inspect scan.stl --nominal solid.step --tolerance 1 --report report.html",
        "field cube.scad --cell 1 -o parts/cube.stl",
        "decompose solid.step",
        "compare parts/cube.stl parts/cube.stl",
        "similar parts/cube.stl --in parts --no-index",
        "families parts --no-index",
        "offset scan.stl 1 --cell 0.3",
        "shell parts/cube.stl 1 --cell 1",
        "fillet parts/cube.stl --convex 2 --cell 1",
        "hull parts/cube.stl 5 --cell 1",
        "thickness parts/cube.stl --min 1",
        "clearance parts/cube.stl far.scad",
        "drawing \"$SOURCE/examples/bracket.dxf\" -o bracket.step",
        "run pipeline.json parts/cube.stl",
        "watch parts --pipeline pipeline.json --once --settle 0",
    };
    must("mkdir parts && make-scan scan.stl --part plate --triangles 20000 && echo 'cube(9);' > cube.scad && "
         "echo 'translate([20, 0, 0]) cube(9);' > far.scad && "
         "echo '{\"operation\": \"info\", \"inputs\": {\"file\": \"{input}\"}}' > pipeline.json");
    for (size_t i = 0; i < KT_COUNT_OF(commands); i++) {
        must("export OMP_NUM_THREADS=96 MALLOC_ARENA_MAX=768 OMP_WAIT_POLICY=passive; " LIMITED "%s",
             commands[i]);
    }
}
