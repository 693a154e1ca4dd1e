#include "gateway/http/access.h"

#include <strings.h>

#include "common/core/words.h"

#define BEARER "Bearer "

// Hashes are compared, so the time shows neither the token's letters nor its length.
static bool has_token(const kt_exchange *self) {
    const char *header = kt_exchange_header(self, MHD_HTTP_HEADER_AUTHORIZATION);
    const char *token = strncasecmp(header, BEARER, strlen(BEARER)) == 0 ? header + strlen(BEARER) : "";
    token += strspn(token, " ");
    const kt_id hash = kt_hash_bytes(token, strlen(token));
    return sodium_memcmp(hash.text, self->gateway->token_hash.text, KT_ID_LENGTH) == 0;
}

bool kt_access_check(kt_exchange *self, bool open) {
    if (self->gateway->has_token) {
        if (open || has_token(self)) {
            return true;
        }
        (void)KT_PROBLEM(self, MHD_HTTP_UNAUTHORIZED,
                         "the token is wrong or missing; set KATACHI_TOKEN to the server's");
        kt_respond_header(self, MHD_HTTP_HEADER_WWW_AUTHENTICATE, "Bearer realm=\"katachi\"");
        return false;
    }
    const char *host = kt_exchange_header(self, MHD_HTTP_HEADER_HOST);
    const char *origin = kt_exchange_header(self, MHD_HTTP_HEADER_ORIGIN);
    if (!kt_host_is_local(host)) {
        return KT_PROBLEM(self, MHD_HTTP_FORBIDDEN,
                          "without a token this server answers only as localhost, not '%s'", host);
    }
    return !*origin ||
           kt_same(origin,
                   kt_arena_print(&self->arena, "http%s://%s", self->gateway->tls ? "s" : "", host)) ||
           KT_PROBLEM(self, MHD_HTTP_FORBIDDEN, "without a token this server answers no page from '%s'",
                      origin);
}
