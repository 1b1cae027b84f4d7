/* What budworm-cli can be asked to do. */
#pragma once

#include "cli/bw-options.h"

gboolean bw_command_analyse (const BwOptions *options, GError **error);
gboolean bw_command_render (const BwOptions *options, GError **error);
gboolean bw_command_models (const BwOptions *options, GError **error);
gboolean bw_command_check (const BwOptions *options, GError **error);
gboolean bw_command_convert (const BwOptions *options, GError **error);
