// Connections to the broker, lent to one request at a time. Safe from any thread.
#ifndef KATACHI_HTTP_POOL_H
#define KATACHI_HTTP_POOL_H

#include <pthread.h>

#include "common/messaging/client.h"

enum {
    KT_MOST_IDLE_CLIENTS = 16
};

typedef struct {
    kt_address address;
    pthread_mutex_t lock;
    kt_client *idle[KT_MOST_IDLE_CLIENTS];
    size_t idle_count;
} kt_pool;

// NULL on failure.
kt_client *kt_pool_borrow(kt_pool *pool, kt_error *error);

// Accepts NULL.
void kt_pool_return(kt_pool *pool, kt_client *client);

void kt_pool_close(kt_pool *pool);

#endif
