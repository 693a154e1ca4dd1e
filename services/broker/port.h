// The broker's ROUTER socket, and the check of who may connect to it.
#ifndef KATACHI_BROKER_PORT_H
#define KATACHI_BROKER_PORT_H

#include "common/messaging/client.h"

// Who sent a message, and which request it was.
typedef struct {
    uint8_t route[32];
    size_t route_size;
    uint64_t request;
} kt_peer;

typedef struct {
    kt_peer peer;
    ProtobufCBinaryData bytes;
    bool to_a_write;
} kt_held_answer;

typedef struct {
    void *context, *socket, *doorman; // ZeroMQ's; the last answers its ZAP requests
    const char *allowed_file;
    kt_key own;
    KT_LIST(kt_held_answer) held;
    kt_arena held_bytes;
} kt_port;

// With `key_file`, only that key and those in `allowed_file` get in; the list is read again for each
// connection. Without, every endpoint must be local.
bool kt_port_open(kt_port *port, const kt_word_list *endpoints, const char *key_file,
                  const char *allowed_file, kt_error *error);
void kt_port_close(kt_port *port);

// Until a message or a signal comes.
void kt_port_wait(kt_port *port, int64_t most_ms);

// False if nothing is waiting. *envelope is NULL for a malformed message.
bool kt_port_receive(kt_envelope **envelope, kt_peer *peer, kt_port *port, kt_arena *arena);

// False if the peer has gone, or is not reading.
bool kt_port_send(kt_port *port, const kt_peer *peer, kt_envelope envelope);

// An answer that may be given only once the job store has been committed.
void kt_port_hold(kt_port *port, const kt_peer *peer, kt_envelope envelope, bool to_a_write);

// Sends the held answers, or in their place the failure of the commit, if that is not NULL. Who only
// read is then told to ask again.
void kt_port_release(kt_port *port, const kt_error *failure);

#endif
