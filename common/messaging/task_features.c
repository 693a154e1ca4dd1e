#include "common/messaging/task_features.h"

#include "common/geometry/body.h"
#include "common/messaging/task_geometry.h"

enum {
    FEATURES_VERSION = 1
};

static void put_seats(kt_task *task, Katachi__V1__Feature *message, const kt_feature *feature) {
    message->depends_on = KT_TASK_TAKE(task, uint32_t, feature->seats.count);
    for (size_t i = 0; i < feature->seats.count; i++) {
        const kt_seat *seat = &feature->seats.items[i];
        Katachi__V1__Seat *entry = KT_TASK_APPEND(task, message, seats, seat);
        entry->feature = seat->feature;
        entry->face = seat->face == KT_NONE ? -1 : (int64_t)seat->face;
        KT_TASK_SET_POINT(task, entry, point, seat->point);
        KT_TASK_SET_POINT(task, entry, normal, seat->normal);
        size_t place = 0;
        while (place < message->n_depends_on && message->depends_on[place] < seat->feature) {
            place++;
        }
        if (place == message->n_depends_on || message->depends_on[place] != seat->feature) {
            memmove(message->depends_on + place + 1, message->depends_on + place,
                    (message->n_depends_on++ - place) * sizeof(uint32_t));
            message->depends_on[place] = seat->feature;
        }
    }
}

static Katachi__V1__Body *body_message(kt_task *task, const kt_mesh *hull, double volume) {
    Katachi__V1__Body *body = KT_TASK_NEW(task, body);
    for (uint32_t i = 0; i < hull->vertex_count; i++) {
        Katachi__V1__Vertex *corner = KT_TASK_APPEND(task, body, corners, vertex);
        KT_TASK_SET_POINT(task, corner, point, hull->vertices[i]);
    }
    body->triangles = KT_TASK_TAKE(task, uint32_t, 3 * hull->triangle_count);
    for (uint32_t corner = 0; corner < 3 * hull->triangle_count; corner++) {
        body->triangles[body->n_triangles++] = kt_half_edge_tail(hull, corner);
    }
    body->volume = volume;
    return body;
}

bool kt_task_put_features(kt_task *task, Katachi__V1__DecomposeResult *result, const kt_features *features,
                          kt_error *error) {
    result->size = features->size;
    result->tolerance = features->tolerance;
    for (size_t i = 0; i < features->list.count; i++) {
        const kt_feature *feature = &features->list.items[i];
        kt_body body;
        if (!kt_body_of_feature(&body, feature, error)) {
            return false;
        }
        free(body.faces);
        Katachi__V1__Feature *message = KT_TASK_APPEND(task, result, features, feature);
        message->kind = kt_feature_kind_message(feature->kind);
        message->layer = kt_feature_adds(feature->kind) ? 1 : 2;
        message->level = feature->level;
        message->volume = feature->volume;
        KT_TASK_SET_POINT(task, message, centroid, feature->centroid);
        KT_TASK_SET_LIST(task, message, faces, feature->faces.items, feature->faces.count);
        KT_TASK_SET_LIST(task, message, size, body.extents, 3);
        put_seats(task, message, feature);
        message->body = body_message(task, &feature->body, body.volume);
        result->volume += message->layer == 1 ? feature->volume : -feature->volume;
    }
    return true;
}

bool kt_task_write_features(kt_task *task, const char *path, Katachi__V1__DecomposeResult *result,
                            const kt_skin *skin, kt_error *error) {
    Katachi__V1__FeaturesFile *file = KT_TASK_NEW(task, features_file);
    const kt_mesh *mesh = &skin->mesh;
    file->version = FEATURES_VERSION;
    file->result = result;
    file->vertices = KT_TASK_TAKE(task, double, 3 * (size_t)mesh->vertex_count);
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        file->vertices[file->n_vertices++] = mesh->vertices[i].x;
        file->vertices[file->n_vertices++] = mesh->vertices[i].y;
        file->vertices[file->n_vertices++] = mesh->vertices[i].z;
    }
    file->triangles = KT_TASK_TAKE(task, uint32_t, 3 * (size_t)mesh->triangle_count);
    for (uint32_t corner = 0; corner < 3 * mesh->triangle_count; corner++) {
        file->triangles[file->n_triangles++] = kt_half_edge_tail(mesh, corner);
    }
    file->labels = skin->labels;
    file->sags = skin->sags;
    file->n_labels = file->n_sags = mesh->triangle_count;
    return kt_message_write(path, KT_KIND_FEATURES, &file->base, error);
}

static bool take_point(kt_vec3 *point, const double *numbers, size_t count) {
    *point = count == 3 ? (kt_vec3){numbers[0], numbers[1], numbers[2]} : (kt_vec3){NAN, NAN, NAN};
    return isfinite(kt_length(*point));
}

static bool take_body(kt_mesh *hull, kt_task *task, const Katachi__V1__Body *body) {
    bool sound = body && body->n_triangles % 3 == 0 && (body->n_corners > 0) == (body->n_triangles > 0);
    if (!sound) {
        return false;
    }
    *hull = (kt_mesh){kt_task_checked(task, KT_NEW(kt_vec3, body->n_corners)),
                      kt_task_checked(task, KT_NEW(kt_triangle, body->n_triangles / 3)),
                      (uint32_t)body->n_corners, (uint32_t)(body->n_triangles / 3)};
    for (size_t i = 0; sound && i < body->n_corners; i++) {
        sound = take_point(&hull->vertices[i], body->corners[i]->point, body->corners[i]->n_point);
    }
    for (size_t i = 0; sound && i < body->n_triangles; i++) {
        hull->triangles[i / 3].corners[i % 3] = body->triangles[i];
        sound = body->triangles[i] < body->n_corners;
    }
    return sound;
}

// Its faces are left out: they mean nothing without the mesh.
static bool take_feature(kt_feature *feature, kt_task *task, const Katachi__V1__Feature *message,
                         size_t count) {
    *feature = (kt_feature){
        .kind = (kt_feature_kind)(message->kind - 1), .level = message->level, .volume = message->volume};
    feature->seats.items = kt_task_checked(task, KT_NEW(kt_seat, message->n_seats));
    feature->seats.capacity = feature->seats.count = message->n_seats;
    bool sound = (uint32_t)feature->kind < KT_FEATURE_KINDS && isfinite(message->volume) &&
                 message->volume > 0 &&
                 take_point(&feature->centroid, message->centroid, message->n_centroid) &&
                 take_body(&feature->body, task, message->body);
    for (size_t i = 0; sound && i < message->n_seats; i++) {
        const Katachi__V1__Seat *entry = message->seats[i];
        kt_seat *seat = &feature->seats.items[i];
        *seat = (kt_seat){.feature = entry->feature, .face = (uint32_t)entry->face};
        sound = entry->feature < count && take_point(&seat->point, entry->point, entry->n_point) &&
                take_point(&seat->normal, entry->normal, entry->n_normal);
    }
    return sound;
}

static bool take_skin(kt_skin *skin, kt_task *task, const Katachi__V1__FeaturesFile *file) {
    const size_t count = file->n_labels;
    if (count == 0 || count > KT_MAX_TRIANGLES || file->n_sags != count || file->n_triangles != 3 * count ||
        file->n_vertices % 3 != 0 || file->n_vertices / 3 > 3 * count) {
        return false;
    }
    *skin = (kt_skin){{kt_task_checked(task, KT_NEW(kt_vec3, file->n_vertices / 3)),
                       kt_task_checked(task, KT_NEW(kt_triangle, count)), (uint32_t)(file->n_vertices / 3),
                       (uint32_t)count},
                      kt_task_checked(task, KT_NEW(uint32_t, count)),
                      kt_task_checked(task, KT_NEW(float, count))};
    bool sound = true;
    for (size_t i = 0; sound && i < skin->mesh.vertex_count; i++) {
        sound = take_point(&skin->mesh.vertices[i], file->vertices + 3 * i, 3);
    }
    for (size_t i = 0; sound && i < 3 * count; i++) {
        skin->mesh.triangles[i / 3].corners[i % 3] = file->triangles[i];
        sound = file->triangles[i] < skin->mesh.vertex_count;
    }
    for (size_t t = 0; sound && t < count; t++) {
        skin->labels[t] = file->labels[t];
        skin->sags[t] = file->sags[t];
        sound = (file->labels[t] < file->result->n_features || file->labels[t] == KT_NONE) &&
                file->sags[t] >= 0 && file->sags[t] < file->result->size;
    }
    return sound;
}

bool kt_task_read_features(kt_features *features, kt_task *task, const kt_task_input *input,
                           kt_error *error) {
    *features = (kt_features){0};
    const Katachi__V1__FeaturesFile *whole =
        KT_AS(features_file, kt_message_read(&task->arena, KT_DESCRIPTOR(features_file), input->path,
                                             KT_KIND_FEATURES, error));
    if (!whole) {
        return false;
    }
    if (whole->version != FEATURES_VERSION || !whole->result) {
        return KT_FAIL(error, KT_ERROR_INPUT,
                       "%s: the features are damaged or of a later version; decompose the part again",
                       input->name);
    }
    const Katachi__V1__DecomposeResult *file = whole->result;
    *features = (kt_features){.size = file->size, .tolerance = file->tolerance, .from_scan = file->from_scan};
    features->list.items = kt_task_checked(task, KT_NEW(kt_feature, file->n_features));
    features->list.capacity = file->n_features;
    bool sound = file->n_features > 0 && isfinite(file->size + file->tolerance) && file->size > 0;
    for (size_t i = 0; sound && i < file->n_features; i++) {
        sound = take_feature(&features->list.items[features->list.count++], task, file->features[i],
                             file->n_features);
    }
    if (!sound || features->list.items[0].kind != KT_FEATURE_BASE) {
        const size_t damaged = sound || features->list.count == 0 ? 0 : features->list.count - 1;
        kt_features_free(features);
        return KT_FAIL(error, KT_ERROR_INPUT, "%s: feature %zu is damaged; decompose the part again",
                       input->name, damaged);
    }
    if (!take_skin(&features->skin, task, whole)) {
        kt_features_free(features);
        return KT_FAIL(error, KT_ERROR_INPUT, "%s: the part's surface is damaged; decompose the part again",
                       input->name);
    }
    return true;
}

Katachi__V1__Signature *kt_signature_message(kt_task *task, const kt_signature *signature) {
    Katachi__V1__Signature *message = KT_TASK_NEW(task, signature);
    const size_t kinds = signature->decomposed ? KT_FEATURE_KINDS : 0;
    message->version = KT_SIGNATURE_VERSION;
    KT_TASK_SET_LIST(task, message, shape, signature->shape, KT_SHAPE_MEASURES);
    KT_TASK_SET_LIST(task, message, extents, signature->extents, 3);
    KT_TASK_SET_LIST(task, message, counts, signature->counts, kinds);
    KT_TASK_SET_LIST(task, message, shares, signature->shares, kinds);
    return message;
}

static bool take_floats(float *to, const float *from, size_t count) {
    bool finite = true;
    for (size_t i = 0; i < count; i++) {
        to[i] = from[i];
        finite = finite && isfinite(from[i]);
    }
    return finite;
}

bool kt_signature_of_message(kt_signature *signature, const Katachi__V1__Signature *message) {
    if (!message || message->version != KT_SIGNATURE_VERSION || message->n_shape != KT_SHAPE_MEASURES ||
        message->n_extents != 3 || message->n_counts != message->n_shares ||
        (message->n_counts != 0 && message->n_counts != KT_FEATURE_KINDS)) {
        return false;
    }
    *signature = (kt_signature){.decomposed = message->n_counts > 0};
    for (size_t kind = 0; kind < message->n_counts; kind++) {
        signature->counts[kind] = message->counts[kind];
    }
    return take_floats(signature->shape, message->shape, KT_SHAPE_MEASURES) &&
           take_floats(signature->extents, message->extents, 3) &&
           take_floats(signature->shares, message->shares, message->n_shares) && signature->extents[0] > 0;
}
