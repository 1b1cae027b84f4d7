#include "session/bw-bundled.h"

#include "bw-bundled-resources.h"

static char *
read_resource (const char *folder, const char *name, const char *extension)
{
  g_autofree char *path = g_strconcat ("/org/budworm/bundled/", folder, name, extension, NULL);
  g_autoptr (GBytes) bytes =
      g_resource_lookup_data (bw_bundled_get_resource (), path, G_RESOURCE_LOOKUP_FLAGS_NONE, NULL);

  return bytes != NULL ? g_strndup (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes)) : NULL;
}

GStrv
bw_bundled_list (BwBundledKind kind)
{
  g_autofree char *names = read_resource ("", kind == BW_BUNDLED_EXAMPLE ? "examples" : "models", ".list");

  return g_strsplit (g_strstrip (names), " ", -1);
}

char *
bw_bundled_read (BwBundledKind kind, const char *name)
{
  return read_resource (kind == BW_BUNDLED_EXAMPLE ? "examples/" : "models/", name,
                        kind == BW_BUNDLED_MODEL ? ".model" : ".budworm");
}
