// A folder that the user has named for output.
#pragma once

#include <string>

namespace weakspot::os {

/// Makes it if need be. It is an Error if no file can be made in it.
void make_writable_folder(const std::string& folder);

}  // namespace weakspot::os
