// CURVE keys, which encrypt the link to the broker and say who is on it. A key file has lines of
// "public KEY" and "secret KEY" in Z85; anything after the key, and any other line, is a remark.
#ifndef KATACHI_MESSAGING_KEYS_H
#define KATACHI_MESSAGING_KEYS_H

#include "common/core/file.h"

enum {
    KT_KEY_LENGTH = 40
};

typedef struct {
    char text[KT_KEY_LENGTH + 1];
} kt_key;

// Writes STEM.key, which only its owner can read, and STEM.pub. Refuses to replace either.
bool kt_keys_make(const char *stem, kt_error *error);

// The first key of that kind: "public" or "secret".
bool kt_key_read(kt_key *key, const char *path, const char *kind, kt_error *error);

// Whether the file lists this public key. A file that cannot be read lists none.
bool kt_key_listed(const kt_key *key, const char *path);

// Whether "HOST" or "HOST:PORT", perhaps with a path after it, is on the loopback interface.
bool kt_host_is_local(const char *host);

// Whether only this machine can reach a ZeroMQ endpoint.
bool kt_endpoint_is_local(const char *endpoint);

// The bearer token in a file's or a variable's text, which may be NULL: its first line with anything on it,
// less what an editor may add around it.
kt_bytes kt_token_of(const char *text);

#endif
