// Files as other programs and people write them, and damaged ones.
#include <criterion/criterion.h>
#include <string.h>

#include "common/core/memory.h"
#include "common/formats/mesh_read.h"
#include "common/formats/text.h"
#include "common/geometry/measures.h"
#include "tests/support/scratch.h"

TestSuite(read, .timeout = 60);

// Each holds one right triangle with legs of 1.5 and 4, away from the origin.
static const char *const TRIANGLES[] = {
    ("solid my part\n facet normal 0 0 1\n outer loop\n vertex 1 1 2\n vertex 2.5 1 2\n vertex 1 5 2\n "
     "endloop\n endfacet\nendsolid my part\n"),
    ("SOLID\rFACET NORMAL nan -1.#IND 0\rOUTER LOOP\rVERTEX 1 1 2\rVERTEX 2,5E+00 1 2\rVERTEX 1 5 2\rEND "
     "LOOP\rEND FACET\rEND SOLID"),
    ("solid a facet normal 0 0 0 outer loop vertex 1 1 2 vertex 25d-1 1 2 vertex 1 5 2 endloop endfacet "
     "endsolid a\x1a"),
    ("\xef\xbb\xbf# a sample\r\n\r\no \x95\x5c\r\nv 1 1 2 1\r\nv\t2.5 1 2\r\nv 1 \\\r\n 5 2 # top\r\nvn 0 0 "
     "1\r\nf 1//1 -2/1/1 3"),
    "v 1 1 2\nf 1 2 3\nV 2,5\xc2\xa0+1 2\nv 1 5 2\n",
    "# title\nCOFF\n\n3 1 0\n1 1 2 9 9 9 1\n2.5 1 2 9 9 9 1\n1 5 2 9 9 9 1\n3 0 1 2 255 0 0\n",
    "OFF3 1\n1 1 2\n2.5 1 2\n1 5. 2\n3 0 1 2",
    ("ply\r\nformat ascii 1.0\r\nmade by a scanner\r\nelement face 1\r\nproperty list uchar float "
     "uv\r\nproperty list uint8 int32 vertex_index\r\n"
     "element vertex 4\r\nproperty float z\r\nproperty uchar red\r\nproperty float x\r\nproperty double "
     "y\r\nend_header\r\n"
     "2 0.5 0.5 3 0 2 3\r\n2 9 1 1\r\nnan 0 nan nan\r\n2 9 2.5 1\r\n2 9 1 5\r\n"),
};

static void expect_triangle(const void *bytes, size_t size) {
    kt_mesh mesh;
    kt_error error = {0};
    cr_assert(
        kt_mesh_read(&mesh, NULL, (kt_mesh_source){.path = kt_scratch_bytes("無名 1", bytes, size)}, &error),
        "%s", error.message);
    const kt_measures measures = kt_mesh_measure(&mesh);
    cr_assert(mesh.triangle_count == 1 && mesh.vertex_count == 3 && measures.area == 3);
    cr_assert(kt_distance(measures.centroid, (kt_vec3){1.5, 7.0 / 3, 2}) < 1e-12 &&
              kt_triangle_cross(&mesh, 0).z > 0);
    kt_mesh_free(&mesh);
}

Test(read, text_is_known_by_content_however_it_is_saved) {
    for (size_t i = 0; i < KT_COUNT_OF(TRIANGLES); i++) {
        expect_triangle(TRIANGLES[i], strlen(TRIANGLES[i]));
    }
}

Test(read, utf16_in_either_order_with_or_without_a_mark) {
    const size_t plain[] = {0, 5, 7};
    for (size_t i = 0; i < 2 * KT_COUNT_OF(plain); i++) {
        const char *text = TRIANGLES[plain[i / 2]];
        char wide[1000] = {0};
        wide[i % 2] = '\xff';
        wide[1 - i % 2] = '\xfe';
        for (size_t c = 0; text[c]; c++) {
            wide[2 + 2 * c + i % 2] = text[c];
        }
        expect_triangle(wide, 2 + 2 * strlen(text));
        expect_triangle(wide + 2, 2 * strlen(text));
    }
}

Test(read, big_endian_ply_with_strips) {
    static const char file[] = "ply\nformat binary_big_endian 1.0\nelement vertex 3\nproperty float "
                               "x\nproperty short y\nproperty uchar z\n"
                               "element tristrips 1\nproperty list ushort char vertex_indices\nend_header\n"
                               "\x3f\x80\0\0\0\1\2\x40\x20\0\0\0\1\2\x3f\x80\0\0\0\5\2\0\4\xff\1\2\0";
    expect_triangle(file, sizeof file - 1);
}

Test(read, a_concave_polygon_is_covered_once) {
    static const char *const faces[] = {"1 2 3 4 5 6 7 8", "3 4 5 6 7 8 1 2", "8 7 6 5 4 3 2 1", "1 2 6 8",
                                        "2 6 8 1"};
    for (size_t i = 0; i < KT_COUNT_OF(faces); i++) {
        char text[200];
        snprintf(text, sizeof text,
                 "v 0 0 0\nv 3 0 0\nv 3 3 0\nv 2 3 0\nv 2 1 0\nv 1 1 0\nv 1 3 0\nv 0 3 0\nf %s\n", faces[i]);
        kt_mesh mesh;
        kt_error error;
        cr_assert(
            kt_mesh_read(&mesh, NULL, (kt_mesh_source){kt_scratch_text("u.obj", text), .unit = 10}, &error));
        cr_assert_eq(mesh.triangle_count, i < 3 ? 6 : 2);
        cr_assert_float_eq(kt_mesh_measure(&mesh).area, i < 3 ? 700 : 300, 1e-9);
        kt_mesh_free(&mesh);
    }
}

Test(read, point_lists_in_every_layout_give_the_same_points) {
    static const char *const lists[] = {
        "10 20.5 30\n40 50 60\n-70 80 90",
        "3\n10 20.5 30 7 7 7\n40 50 60 7 7 7\n-70 80 90 7 7 7\n",
        "Scan of 12 May 2024 at 10 am\n\nz,x,y\n30,10,20.5\n60,40,50\n,,\n90,-70,80\n",
        "sep=;\nPoint;X [cm];Y [cm];Z [cm]\n7;1;2,05;3\n9;4;5;6\n4;-7;8;9\n",
        "\"10\",\"20,5\",\"30\"\n\"40\",\"50\",\"60\"\n\"-70\",\"80\",\"90\"\n",
        "1\t10\t20.5\t30\n2\t40\t50\t60\n3\t-70\t80\t90\n",
        "//X Y Z Nx\n10 20,5 30 1\n40 50 60 1\nnan nan nan 0\n−70 80 90 1\n",
        "P1, 10, 20.5, 30\nP2, 40, 50, 60\nP3, -70, 80, 90\n",
        "No;X;Y;Z;Angle\n-;[cm];[cm];[cm];[deg]\n7;1;2,05;3;0\n9;4;5;6;0\n4;-7;8;9;0\n",
        "Lot 7 in bay 2\nUnits: cm\n1 2.05 3\n4 5 6\n-7 8 9\n",
        "x [\xb5m],y [\xb5m],z [\xb5m]\n10000,20500,30000\n1,2,3\n-70000,80000,90000\n",
        "番号,Ｚ（ｃｍ）,Ｘ（ｃｍ）,Ｙ（ｃｍ）\n7,3,1,2.05\n9,6,4,5\n4,9,-7,8\n",
        // The last header again, in Shift JIS and with a title that gives the unit.
        ("\x92\x50\x88\xca\x81\x46 "
         "cm\n\x94\xd4\x8d\x86,\x82\x79,\x82\x77,\x82\x78\n7,3,1,2.05\n9,6,4,5\n4,9,-7,8\n"),
        // What was measured, not what was meant or how far the two differ.
        ("Nominal X,Nominal Y,Nominal Z,Actual X,Actual Y,Actual Z,Dev X,Dev Y,Dev Z\n"
         "1,1,1,10,20.5,30,0,0,0\n2,2,2,40,50,60,0,0,0\n3,3,3,-70,80,90,0,0,0\n"),
        "Xnom Xact Ynom Yact Znom Zact\n1 10 1 20.5 1 30\n2 40 2 50 2 60\n3 -70 3 80 3 90\n",
        "X,Y,Z,実測X,実測Y,実測Z\n1,1,1,10,20.5,30\n2,2,2,40,50,60\n3,3,3,-70,80,90\n",
        ("Normal X;Normal Y;Normal Z;Point X;Point Y;Point "
         "Z\n0;0;1;10;20.5;30\n0;0;1;40;50;60\n0;0;1;-70;80;90\n"),
        "Px,Py,Pz,Nx,Ny,Nz\n10,20.5,30,0,0,1\n40,50,60,0,0,1\n-70,80,90,0,0,1\n",
        "2\n10 20.5 30\n40 50 60\n1\n-70 80 90\n",
        "# id x (m) y (m) z (m)\n5 0.01 0.0205 0.03\n2 0.04 0.05 0.06\n8 -0.07 0.08 0.09\n",
    };
    for (size_t i = 0; i < KT_COUNT_OF(lists); i++) {
        kt_mesh mesh;
        kt_error error = {0};
        cr_assert(
            kt_mesh_read(&mesh, NULL, (kt_mesh_source){.path = kt_scratch_text("list", lists[i])}, &error),
            "%zu %s", i, error.message);
        cr_assert(mesh.vertex_count == 3 && mesh.triangle_count == 0, "%zu", i);
        cr_assert(kt_distance(mesh.vertices[0], (kt_vec3){10, 20.5, 30}) < 1e-12, "%zu", i);
        cr_assert(kt_distance(mesh.vertices[2], (kt_vec3){-70, 80, 90}) < 1e-12, "%zu", i);
        kt_mesh_free(&mesh);
    }
}

Test(read, damage_is_refused_with_its_file_place_and_cause) {
    static const char *const cases[][3] = {
        {"a.stl", "", "a.stl: the file is empty"},
        {"a.stl", "solid\nfacet normal 0 0 1\nouter loop\nvertex 1 2 x\n",
         "a.stl: line 4: expected a coordinate, found 'x'"},
        {"a.stl", "solid\nfacet normal 0 0 1\nouter loop\nvertex 1 2 inf\n", "line 4: the point (1, 2, inf)"},
        {"a.obj", "v 0 0 0\r\nv 1 0 0\r\nf 1 2 9\r\nv 0 1 0\r\n",
         "line 3: a face uses vertex 9, but there are only 3"},
        {"a.obj", "v 0 0 0\nv 1 0 0\nv 0 nan 0\nf 1 2 3\n", "vertex 3 (counting from 1): a face uses it"},
        {"a.obj", "v 0.5 0 0\nv 1,250 0 0\n", "line 2: '1,250' has a ','"},
        {"a.off", "OFF\n2000000000 1 0\n0 0 0\n", "line 2: 2000000000 vertices and 1 faces cannot fit"},
        {"a.off", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n3 2 1 0\n", "line 7: there are more faces"},
        {"a.ply",
         "ply\nformat binary_little_endian 1.0\nelement vertex 2000000000\nproperty float x\nend_header\n",
         "line 3: the header counts 2000000000"},
        {"a.ply",
         "ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\nproperty float y\nproperty float "
         "z\nend_header\n1 2 3 4\n",
         "line 8: expected the end of the row"},
        {"a.csv", "x,y,z\n1,5,2,5,3,5\n", "line 2: the row has 6 fields where 3 are expected"},
        {"a.csv", "x (mm),y (mm),z (in)\n1,2,3\n", "line 1: x, y and z are not in one unit"},
        {"a.csv", "x,y,z\nn/a,2,3\n4,5,6\n", "line 2: expected the x coordinate, found 'n/a'"},
        {"a.csv", "n/a,2,3,9\n4,5,6,9\n", "line 2: the row begins with a number"},
        {"a.csv", "id,x,y,z\na,1,2,3\nTotal,1,2,3\n", "line 3: the row 'total' is a summary"},
        {"a.csv", "x,y,z\nmm,mm,in\n1,2,3\n", "line 2: x, y and z are not in one unit"},
        {"a.csv", "no,east,north,up\n10,1.5,2,3\n20,4,5,6\n25,7,8,9\n",
         "line 2: the first column may be x or"},
        {"a.csv", "Nominal,,,Actual\nX,Y,Z,X,Y,Z\n1,2,3,4,5,6\n", "line 2: several columns could be"},
        {"a.csv", "X,Y,Z,Actual X,Actual Y\n1,2,3,4,5\n", "line 1: several columns could be"},
        {"a.pts", "2000000000\n1 2 3\n4 5 6\n", "line 1: it counts 2000000000 points, but 2 follow"},
        {"a.xyz", "1 2 3\n4\n5 6 7\n", "line 2: the row has 1 fields"},
        {"a.xyz", "1 2 3\n4 5\n", "line 2: the row has 2 fields"},
        {"a.stl", "ISO-10303-21;\nHEADER;\n", "it is STEP, not a mesh"},
        {"a.stl", "999\na remark\n  0\nSECTION\n", "it is DXF, not a mesh"},
        {"notes", "cube([1, 2, 3]);\n", "it is OpenSCAD, not a mesh"},
        {"notes", "Dear colleague,\n", "no known format"},
    };
    for (size_t i = 0; i < KT_COUNT_OF(cases); i++) {
        kt_mesh mesh;
        kt_error error = {0};
        cr_assert(!kt_mesh_read(&mesh, NULL,
                                (kt_mesh_source){kt_scratch_text("stored", cases[i][1]), .name = cases[i][0]},
                                &error));
        cr_assert(error.code == KT_ERROR_INPUT && strstr(error.message, cases[i][2]), "%s", error.message);
    }
}

Test(read, numbers_are_rounded_as_the_c_library_rounds_them) {
    int wrong = 0;
    for (int i = 1; i < 20000; i++) {
        char text[64];
        const double wanted = sin(i) * pow(10, i % 60 - 30);
        const int size = snprintf(text, sizeof text, i % 2 ? "%.*e" : "%.*f", i % 19, wanted);
        double number = 0;
        wrong += !kt_word_to_number(&number, (kt_bytes){text, (size_t)size}) || number != strtod(text, NULL);
        wrong += strtod(kt_number_print(text, wanted), NULL) != wanted;
    }
    cr_assert_eq(wrong, 0);
}
