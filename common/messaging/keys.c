#include "common/messaging/keys.h"

#include <arpa/inet.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zmq.h>

#include "common/core/file.h"
#include "common/core/folder.h"
#include "common/core/words.h"

static bool write_keys(kt_output *output, const char *path, const kt_key *public, const kt_key *secret,
                       kt_error *error) {
    if (!kt_output_open(output, path, error)) {
        return false;
    }
    output->durable = true;
    fprintf(output->stream, "# Katachi key file, version 1\npublic %s %s\n", public->text,
            kt_path_name(path));
    if (secret) {
        fchmod(fileno(output->stream), S_IRUSR | S_IWUSR);
        fprintf(output->stream, "secret %s\n", secret->text);
    }
    return true;
}

bool kt_keys_make(const char *stem, kt_error *error) {
    kt_path paths[2];
    for (int i = 0; i < 2; i++) {
        snprintf(paths[i].text, sizeof paths[i].text, "%s.%s", stem, i ? "pub" : "key");
        if (access(paths[i].text, F_OK) == 0) {
            return KT_FAIL(error, KT_ERROR_INPUT, "%s: it exists already; remove it or choose another name",
                           paths[i].text);
        }
    }
    kt_key public;
    kt_key secret;
    if (zmq_curve_keypair(public.text, secret.text) != 0) {
        return KT_FAIL(error, KT_ERROR_INTERNAL, "this ZeroMQ was built without CURVE");
    }
    kt_output outputs[2] = {0};
    const bool made = write_keys(&outputs[0], paths[0].text, &public, &secret, error) &&
                      write_keys(&outputs[1], paths[1].text, &public, NULL, error) &&
                      kt_outputs_commit(outputs, 2, error);
    kt_output_discard(&outputs[0]);
    return made;
}

// Notepad may begin a file with a byte-order mark.
static const char *after_mark(const char *text) {
    static const char mark[] = "\xEF\xBB\xBF";
    return kt_starts_with(text, mark) ? text + strlen(mark) : text;
}

static bool next_key(kt_key *key, FILE *file, const char *kind) {
    char line[512];
    while (fgets(line, sizeof line, file)) {
        char word[8];
        if (sscanf(after_mark(line), "%7s %40s", word, key->text) == 2 && kt_same(word, kind) &&
            strlen(key->text) == KT_KEY_LENGTH) {
            return true;
        }
    }
    return false;
}

bool kt_key_read(kt_key *key, const char *path, const char *kind, kt_error *error) {
    FILE *file = fopen(path, "re");
    if (!file) {
        return KT_FAIL_SYSTEM(error, path, "read the key");
    }
    const bool found = next_key(key, file, kind);
    fclose(file);
    return found ||
           KT_FAIL(error, KT_ERROR_INPUT, "%s: it has no %s key; 'katachi keygen' makes them", path, kind);
}

bool kt_key_listed(const kt_key *key, const char *path) {
    FILE *file = fopen(path, "re");
    if (!file) {
        return false;
    }
    bool found = false;
    for (kt_key listed; !found && next_key(&listed, file, "public");) {
        found = kt_same(listed.text, key->text);
    }
    fclose(file);
    return found;
}

kt_bytes kt_token_of(const char *text) {
    text = text ? after_mark(text) : "";
    text += strspn(text, " \t\r\n");
    size_t length = strcspn(text, "\r\n");
    while (length > 0 && strchr(" \t", text[length - 1])) {
        length--;
    }
    return (kt_bytes){text, length};
}

bool kt_host_is_local(const char *host) {
    char name[64];
    struct in_addr address;
    const size_t length = kt_starts_with(host, "[::1]") ? strlen("[::1]") : strcspn(host, ":/");
    snprintf(name, sizeof name, "%.*s", (int)length, host);
    const char *rest = host + length;
    rest += *rest == ':' ? 1 + strspn(rest + 1, "0123456789*") : 0;
    return (!*rest || *rest == '/') &&
           (kt_word_listed("localhost [::1]", name) ||
            (inet_pton(AF_INET, name, &address) == 1 && ntohl(address.s_addr) >> 24 == IN_LOOPBACKNET));
}

bool kt_endpoint_is_local(const char *endpoint) {
    return kt_starts_with(endpoint, "ipc://") ||
           (kt_starts_with(endpoint, "tcp://") && kt_host_is_local(endpoint + strlen("tcp://")));
}
