// The way from a request to its route, as libmicrohttpd's two callbacks. `gateway` is the kt_gateway.
#ifndef KATACHI_HTTP_DISPATCH_H
#define KATACHI_HTTP_DISPATCH_H

#include "gateway/http/exchange.h"

enum MHD_Result kt_dispatch_request(void *gateway, struct MHD_Connection *connection, const char *path,
                                    const char *method, const char *version, const char *data, size_t *size,
                                    void **context);

void kt_dispatch_complete(void *gateway, struct MHD_Connection *connection, void **context,
                          enum MHD_RequestTerminationCode how);

#endif
