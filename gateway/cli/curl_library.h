// libcurl, loaded on first use. With the thirty libraries that it needs it would double the start-up time
// of every local command.
#ifndef KATACHI_CLI_CURL_LIBRARY_H
#define KATACHI_CLI_CURL_LIBRARY_H

#define CURL_DISABLE_TYPECHECK // its macros take the names of the members below
#include <curl/curl.h>

#include "common/core/error.h"

// clang-format off
#define KT_CURL_FUNCTIONS(EACH) \
    EACH(global_init) EACH(global_cleanup) EACH(easy_init) EACH(easy_cleanup) EACH(easy_reset) \
    EACH(easy_setopt) EACH(easy_perform) EACH(easy_getinfo) EACH(easy_strerror) EACH(slist_append) \
    EACH(slist_free_all)
// clang-format on

typedef struct {
#define KT_CURL_MEMBER(name) __typeof__(curl_##name) *(name);
    KT_CURL_FUNCTIONS(KT_CURL_MEMBER)
} kt_curl_library;

// Valid once kt_curl_load has succeeded.
extern kt_curl_library kt_curl;

bool kt_curl_load(kt_error *error);

#endif
