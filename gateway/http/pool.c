#include "gateway/http/pool.h"

static void discard(kt_client *client) {
    if (client) {
        kt_client_close(client);
        free(client);
    }
}

kt_client *kt_pool_borrow(kt_pool *pool, kt_error *error) {
    pthread_mutex_lock(&pool->lock);
    kt_client *client = pool->idle_count > 0 ? pool->idle[--pool->idle_count] : NULL;
    pthread_mutex_unlock(&pool->lock);
    if (!client) {
        client = KT_NEW(kt_client, 1);
        if (!(client || KT_FAIL_MEMORY(error)) || !kt_client_open(client, &pool->address, error)) {
            free(client);
            return NULL;
        }
    }
    client->fault = KT_FAULT(UNSPECIFIED);
    return client;
}

void kt_pool_return(kt_pool *pool, kt_client *client) {
    pthread_mutex_lock(&pool->lock);
    if (client && pool->idle_count < KT_MOST_IDLE_CLIENTS) {
        pool->idle[pool->idle_count++] = client;
        client = NULL;
    }
    pthread_mutex_unlock(&pool->lock);
    discard(client);
}

void kt_pool_close(kt_pool *pool) {
    while (pool->idle_count > 0) {
        discard(pool->idle[--pool->idle_count]);
    }
}
