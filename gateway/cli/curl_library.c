#include "gateway/cli/curl_library.h"

#include <dlfcn.h>

kt_curl_library kt_curl;

bool kt_curl_load(kt_error *error) {
    void *library = dlopen("libcurl-gnutls.so.4", RTLD_LAZY);
    library = library ? library : dlopen("libcurl.so.4", RTLD_LAZY);
    bool found = library != NULL;
#define LOAD(name) found = found && (kt_curl.name = dlsym(library, "curl_" #name));
    KT_CURL_FUNCTIONS(LOAD)
    return found || KT_FAIL(error, KT_ERROR_RESOURCE, "--server needs libcurl; install libcurl3-gnutls (%s)",
                            dlerror());
}
